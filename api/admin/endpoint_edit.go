package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/notify/outgoing"
)

type editEndpointRequest struct {
	URL     *string   `json:"url"`
	Types   *[]string `json:"event_types"`
	Enabled *bool     `json:"enabled"`
}

func (a API) editEndpoint(c *gin.Context) error {
	id, err := edge.PathID(c, "webhook endpoint")
	if err != nil {
		return err
	}
	var request editEndpointRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	changed, err := a.Outgoing.Update(c.Request.Context(), id, outgoing.Change(request))
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, endpointOf(changed))
	return nil
}
