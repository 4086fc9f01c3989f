package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"
)

type addEndpointRequest struct {
	URL        string   `json:"url" validate:"required"`
	EventTypes []string `json:"event_types"`
}

func (a API) addEndpoint(c *gin.Context) error {
	var request addEndpointRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	added, err := a.Outgoing.Add(c.Request.Context(), request.URL, request.EventTypes)
	if err != nil {
		return err
	}
	c.JSON(http.StatusCreated, endpointOf(added))
	return nil
}
