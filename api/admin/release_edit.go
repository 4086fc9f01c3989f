package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/releases"
)

type editReleaseRequest struct {
	Rollout   *int64 `json:"rollout"`
	Withdrawn *bool  `json:"withdrawn"`
}

func (a API) editRelease(c *gin.Context) error {
	var request editReleaseRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	return a.changeRelease(c, releases.Change(request))
}

func (a API) withdrawRelease(c *gin.Context) error {
	return a.changeRelease(c, releases.Change{Withdrawn: new(true)})
}

func (a API) changeRelease(c *gin.Context, change releases.Change) error {
	changed, err := a.Releases.Edit(c.Request.Context(), edge.PathValue(c, "slug"), edge.PathValue(c, "version"), change)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, releaseOf(changed))
	return nil
}
