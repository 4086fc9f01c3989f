package edd

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle"
)

const noActivationsLeft = "no_activations_left"

func (p protocol) activate(c *gin.Context, sent params) error {
	r, err := p.read(c, sent)
	if err != nil {
		return err
	}
	o, err := p.gate.Activate(c, r.call)
	refusal := lifecycle.CodeOf(err)
	if err != nil && refusal == "" {
		return err
	}
	a := r.answer(checksumOf(sent, "item_name", "license", "url", "item_id", "environment"))
	a.describe(o, p.settings.Zone)
	if refusal == "" {
		a.Success, a.License = true, "valid"
		a.IsLocal = slices.ContainsFunc(o.License.SeatsOf(o.Site.Host, o.Product), func(seat lifecycle.Seat) bool { return seat.Free })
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
func whyNot(o edge.Outcome, refusal lifecycle.Code, wanted item) string {
	l := o.License
	switch {
	case !l.Known():
		return "missing"
	case o.Site.Host == "":
		return "missing_url"
	case lifecycle.Judge(l, lifecycle.Ask{}, o.Now) == lifecycle.Revoked:
		return "disabled"
	case refusal == lifecycle.CodeSeatLimit, isFullFor(l, o.Site, l.Product(o.Product)):
		return noActivationsLeft
	case refusal == lifecycle.CodeExpired, l.ExpiredAt(o.Now):
		return "expired"
	case !l.Covers(o.Product):
		return wanted.mismatch()
	}
	return "disabled" // an admin acted while the request was under way
}

func isFullFor(l lifecycle.License, site lifecycle.Site, product *lifecycle.Product) bool {
	mayBeFree := product.FreeStaging && site.IsStaging(product.StagingHosts)
	return config.Seats(l.SeatsUsed(product.Slug)) >= l.Limit && !l.HasSeat(site.Host, product.Slug) && !mayBeFree
}
