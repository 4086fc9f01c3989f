package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) showEndpoint(c *gin.Context) error {
	id, err := edge.PathID(c, "webhook endpoint")
	if err != nil {
		return err
	}
	found, err := a.Outgoing.Endpoint(c.Request.Context(), id)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, endpointOf(found))
	return nil
}
