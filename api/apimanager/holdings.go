package apimanager

import (
	"cmp"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// This file decides among the licenses of a master key. It is pure.

// holding is a license, and the product of it that a client asks about.
type holding struct {
	license.License
	product *catalog.Product
}

// holdings are oldest first. Only a master key has several.
type holdings []holding

// hold keeps the licenses that cover one of the products.
func hold(opened []license.License, products []*catalog.Product) (held holdings) {
	for _, l := range opened {
		if i := slices.IndexFunc(products, func(p *catalog.Product) bool { return l.Covers(p.Slug) }); i >= 0 {
			held = append(held, holding{License: l, product: products[i]})
		}
	}
	return held
}

// verdict is about the license alone.
func (h holding) verdict(now time.Time) license.Verdict {
	return license.Judge(h.License, license.Ask{Product: h.product.Slug}, now)
}

func (h holding) hasRoomFor(site license.Site) bool {
	isFull := func(part *catalog.Product) bool {
		return config.Seats(h.SeatsUsed(part.Slug)) >= h.Limit && !h.HasSeat(site.Host, part.Slug) && !h.IsFreeFor(site, part)
	}
	return !slices.ContainsFunc(h.Products(h.product.Slug), isFull)
}

// of gives the holding that a token is in.
func (held holdings) of(token license.Token) (holding, bool) {
	i := slices.IndexFunc(held, func(h holding) bool { return h.ID == token.LicenseID && token.IsFor(h.product.Slug) })
	if i < 0 {
		return holding{}, false
	}
	return held[i], true
}

// own drops the tokens for other products, since a vendor's plugins may share their instance.
func (held holdings) own(tokens []license.Token) []license.Token {
	return slices.DeleteFunc(tokens, func(token license.Token) bool {
		_, isHeld := held.of(token)
		return !isHeld
	})
}

// with gives the holdings after one license has changed.
func (held holdings) with(changed license.License) holdings {
	held = slices.Clone(held)
	for i := range held {
		if held[i].ID == changed.ID {
			held[i].License = changed
		}
	}
	return held
}

// usable keeps those that unlock a site which has its seat.
func (held holdings) usable(now time.Time) holdings {
	return slices.DeleteFunc(slices.Clone(held), func(h holding) bool { return !h.verdict(now).Unlocks() })
}

// blocks holds a block against all licenses of the key, or the site would just take a seat in the next.
func (held holdings) blocks(site license.Site) bool {
	return slices.ContainsFunc(held, func(h holding) bool { return h.Blocked.Covers(site.Host) })
}

// unlocks reports whether a token opens its product.
func (held holdings) unlocks(token license.Token, now time.Time) bool {
	h, isHeld := held.of(token)
	return isHeld && license.JudgeToken(h.License, token, now).Unlocks() && h.HasSeat(token.Site, h.product.Slug)
}

// fit says how well a license suits a site, best first.
type fit int

const (
	seated fit = iota
	vacant
	seatedInGrace // or it may return to its seat
	full
	inGrace
	unusable
)

func (h holding) fitFor(site license.Site, now time.Time) fit {
	verdict, hasSeat := h.verdict(now), h.HasSeat(site.Host, h.product.Slug)
	mayReturn := h.IsReturning(license.Ask{Site: site}, h.product.Slug) && h.hasRoomFor(site)
	switch {
	case !verdict.Unlocks():
		return unusable
	case verdict == license.InGrace && (hasSeat || mayReturn):
		return seatedInGrace
	case verdict == license.InGrace:
		return inGrace
	case !h.hasRoomFor(site):
		return full
	case hasSeat:
		return seated
	}
	return vacant
}

// fitting lists those that suit a site at least so well, best first.
func (held holdings) fitting(site license.Site, worst fit, now time.Time) holdings {
	held = slices.DeleteFunc(slices.Clone(held), func(h holding) bool { return h.fitFor(site, now) > worst })
	slices.SortStableFunc(held, func(a, b holding) int { return cmp.Compare(a.fitFor(site, now), b.fitFor(site, now)) })
	return held
}

// choices lists where an activation tries, in turn. If no license has a seat for the site, it is the one whose refusal helps most.
func (held holdings) choices(site license.Site, now time.Time) holdings {
	if open := held.fitting(site, seatedInGrace, now); len(open) > 0 {
		return open
	}
	newestFirst := slices.Clone(held)
	slices.Reverse(newestFirst)
	return newestFirst.fitting(site, unusable, now)[:1]
}

// refuges lists where an instance gets a seat without asking, because its license ran out and the customer has paid again.
// Clients activate only when someone enters a key. What a person has released stays released.
func (held holdings) refuges(token license.Token, now time.Time) holdings {
	h, isHeld := held.of(token)
	if !isHeld || token.EndedAt != nil || token.Retired {
		return nil
	}
	switch h.ReleasedBy(token.Site, h.product.Slug) {
	case license.ByAdmin, license.ByCustomer, license.BySite:
		return nil
	}
	// Grace gives no updates, so a site leaves it too, unless a subscription is about to renew the license.
	site, isSettled := token.Ask().Site, h.verdict(now) == license.Valid || h.AutoRenews
	if isSettled && held.unlocks(token, now) || held.blocks(site) {
		return nil
	}
	return held.fitting(site, vacant, now)
}

// unlimited is the number that API Manager gives for no limit.
const unlimited = 100000

// counts are the seats of some licenses, added up.
type counts struct {
	Unlimited bool `json:"unlimited_activations"`
	Purchased int  `json:"total_activations_purchased"`
	Used      int  `json:"total_activations"`
	Remaining int  `json:"activations_remaining"`
}

func (held holdings) count() (sum counts) {
	for _, h := range held {
		sum.Unlimited = sum.Unlimited || h.Limit == config.Unlimited
		sum.Purchased += int(h.Limit)
		sum.Used += h.SeatsUsed(h.product.Slug)
		sum.Remaining += max(0, int(h.Limit)-h.SeatsUsed(h.product.Slug))
	}
	if sum.Unlimited {
		sum.Purchased = max(unlimited, sum.Used+1)
		sum.Remaining = sum.Purchased - sum.Used
	}
	return sum
}
