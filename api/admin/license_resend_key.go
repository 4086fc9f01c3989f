package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) resendKey(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	if err := a.Licenses.ResendKey(c.Request.Context(), causeOf(c), id); err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"id": id, "queued": true})
	return nil
}
