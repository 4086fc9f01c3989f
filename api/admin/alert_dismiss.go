package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) dismissAlert(c *gin.Context) error {
	id, err := edge.PathID(c, "alert")
	if err != nil {
		return err
	}
	if err := a.Licenses.DismissAlert(c.Request.Context(), id); err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"id": id, "dismissed": true})
	return nil
}
