package admin

import (
	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) eraseCustomer(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	if err := a.EraseOwner(c.Request.Context(), cause, id); err != nil {
		return err
	}
	return a.showLicense(c)
}
