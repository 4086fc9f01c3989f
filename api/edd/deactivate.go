package edd

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
)

func (p protocol) deactivate(c *gin.Context, sent params) error {
	r, err := p.read(c, sent)
	if err != nil {
		return err
	}
	o, err := p.gate.Deactivate(c, r.call)
	if err != nil && license.CodeOf(err) == "" {
		return err
	}
	a := r.answer(checksumOf(sent, "item_id", "item_name", "license", "url", "environment"))
	a.Success, a.License = o.Released, "failed"
	if o.Released {
		a.License = "deactivated"
	}
	if o.License.Known() {
		a.purchase = &purchase{Expires: "lifetime"}
	}
	if o.License.ExpiresAt != nil {
		a.Expires = o.License.ExpiresAt.Unix() // only in this answer
	}
	c.JSON(http.StatusOK, a)
	return nil
}
