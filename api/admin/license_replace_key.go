package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) replaceKey(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	if err := a.Licenses.ReplaceKey(c.Request.Context(), causeOf(c), id); err != nil {
		return err
	}
	return a.answerWithLicense(c, http.StatusOK, id)
}
