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
	// A copy in another folder is told the same although the seat stays, because on "failed" a client keeps its key and its status.
	a.Success, a.License = o.HadSeat, "failed"
	if o.HadSeat {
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
