package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) withdrawRelease(c *gin.Context) error {
	withdrawn, err := a.Releases.Withdraw(c.Request.Context(), edge.PathValue(c, "slug"), edge.PathValue(c, "version"))
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, releaseOf(withdrawn))
	return nil
}
