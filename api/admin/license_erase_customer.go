package admin

import (
	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) eraseOwner(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	if err := a.EraseOwner(c.Request.Context(), causeOf(c), id); err != nil {
		return err
	}
	return a.showLicense(c)
}
