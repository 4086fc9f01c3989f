package edd

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

const noActivationsLeft = "no_activations_left"

func (p protocol) activate(c *gin.Context, sent params) error {
	r, err := p.read(c, sent)
	if err != nil {
		return err
	}
	o, err := p.gate.Activate(c, r.call)
	refusal := license.CodeOf(err)
	if err != nil && refusal == "" {
		return err
	}
	a := r.answer(checksumOf(sent, "item_name", "license", "url", "item_id", "environment"))
	a.describe(o, p.settings.Zone)
	if refusal == "" {
		a.Success, a.License = true, "valid"
		a.IsLocal = slices.ContainsFunc(o.License.SeatsOf(o.Site.Host, o.Product), func(seat license.Seat) bool { return seat.Free })
	} else {
		a.License, a.Error = "invalid", whyNot(o, refusal, r.item)
	}
	if a.Error == noActivationsLeft {
		a.MaxSites = a.Limit
	}
	c.JSON(http.StatusOK, a)
	return nil
}

// whyNot names a refused activation. Where several causes apply, it takes them in EDD's order.
func whyNot(o edge.Outcome, refusal license.Code, wanted item) string {
	l := o.License
	switch {
	case !l.Known():
		return "missing"
	case o.Site.Host == "":
		return "missing_url"
	case o.IsBlocked(), license.Judge(l, license.Ask{}, o.Now) == license.Revoked:
		return "disabled"
	case refusal == license.CodeSeatLimit, isFullFor(l, o.Site, l.Product(o.Product)):
		return noActivationsLeft
	case refusal == license.CodeExpired, l.ExpiredAt(o.Now):
		return "expired"
	case !l.Covers(o.Product):
		return wanted.mismatch()
	}
	return "disabled" // an admin acted while the request was under way
}

func isFullFor(l license.License, site license.Site, product *catalog.Product) bool {
	mayBeFree := product.FreeStaging && site.IsStaging(product.StagingHosts)
	return config.Seats(l.SeatsUsed(product.Slug)) >= l.Limit && !l.HasSeat(site.Host, product.Slug) && !mayBeFree
}
