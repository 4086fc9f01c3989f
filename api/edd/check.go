package edd

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

func (p protocol) check(c *gin.Context, sent params) error {
	r, err := p.read(c, sent)
	if err != nil {
		return err
	}
	o, err := p.gate.Validate(c, r.call)
	if err != nil {
		return err
	}
	a := r.answer(checksumOf(sent, "item_id", "item_name", "license", "url"))
	a.describe(o, p.settings.Zone)
	// A client throws away an answer without success, and would go on showing a lapsed license as valid.
	a.Success, a.License = o.License.Known(), statusOf(o, r)
	c.JSON(http.StatusOK, a)
	return nil
}

// statusOf puts the verdict in EDD's words, and in its order.
func statusOf(o edge.Outcome, r request) string {
	switch l := o.License; {
	case !l.Known():
		return "invalid"
	case o.Verdict == license.Invalid:
		return r.item.mismatch()
	case o.Verdict == license.Lapsed, o.Verdict == license.Revoked && l.ExpiredAt(o.Now):
		return "expired"
	case o.Verdict == license.Revoked:
		return "disabled"
	case len(l.Sites(o.Product)) == 0:
		return "inactive"
	case o.Verdict == license.SiteNotActivated, r.badURL:
		return "site_inactive"
	}
	return "valid"
}
