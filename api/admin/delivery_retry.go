package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) retryDelivery(c *gin.Context) error {
	id, err := edge.PathID(c, "delivery")
	if err != nil {
		return err
	}
	queued, err := a.Inbox.Retry(c.Request.Context(), id)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, deliveryOf(queued))
	return nil
}
