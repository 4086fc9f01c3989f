package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle"
)

type returnAnswer struct {
	BroughtBack []string  `json:"brought_back"`
	LeftOut     []leftOut `json:"left_out"`
	NeedsKey    bool      `json:"needs_new_key"`
}

type leftOut struct {
	Domain string             `json:"domain"`
	Reason lifecycle.Obstacle `json:"reason"`
}

func (a API) bringBack(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	back, err := a.Licenses.BringBack(c.Request.Context(), causeOf(c), id)
	if err == nil {
		c.JSON(http.StatusOK, returnOf(back))
	}
	return err
}

func (a API) bringBackSite(c *gin.Context) error {
	back, err := a.Licenses.BringBackSite(c.Request.Context(), causeOf(c), edge.PathValue(c, "id"))
	if err == nil {
		c.JSON(http.StatusOK, returnOf(back))
	}
	return err
}

func returnOf(back lifecycle.Return) returnAnswer {
	answer := returnAnswer{BroughtBack: edge.List(back.Sites), LeftOut: []leftOut{}, NeedsKey: back.NeedsKey}
	for _, left := range back.LeftOut {
		answer.LeftOut = append(answer.LeftOut, leftOut{Domain: left.Site, Reason: left.Why})
	}
	return answer
}
