package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) removeEndpoint(c *gin.Context) error {
	id, err := edge.PathID(c, "webhook endpoint")
	if err != nil {
		return err
	}
	if err := a.Outgoing.Remove(c.Request.Context(), id); err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"id": id, "removed": true})
	return nil
}
