package rules_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/customer"
)

// crowd plays a shop whose customers hold several keys and share addresses, one payment or refund at a time.
type crowd struct {
	*shop
	*rand.Rand
	lastID        int
	orders        []order
	subscriptions []subscription
	stand         map[fact.Ref]time.Time // the orders and subscriptions whose money the shop has, with how far each pays at least
}

// people are guests and accounts, of whom several type the same address.
func people() []customer.Buyer {
	return []customer.Buyer{ann, annLoggedIn, impostor, bob, {Email: bob.Email, Account: "woocommerce/customer/2"}}
}

// move gives what happens next, and who paid the money that it is about.
func (c *crowd) move() (step, customer.Buyer) {
	c.now = c.now.AddDate(0, 0, 1+c.IntN(120))
	c.lastID += 2
	today, buyer := c.now.Format(time.DateOnly), people()[c.IntN(len(people()))]
	switch kind := c.IntN(10); {
	case kind < 4 || len(c.orders) == 0:
		item := []string{personal, personal, personal, business, forever, foreverLarge, extra, client, month, unlisted}[c.IntN(10)]
		o := paidAt(c.lastID, c.now, item).times(1 + c.IntN(2)).by(buyer)
		if item == month {
			o = o.begins(c.lastID + 1)
		}
		if o.Lines[0].Reference = c.anyReference(); o.Lines[0].Reference != "" && item == business && c.IntN(2) == 0 {
			o = o.prorated()
		}
		c.orders, c.stand[o.Ref] = append(c.orders, o), c.now.AddDate(0, 0, 30)
		return o, buyer
	case kind == 4:
		s := subscribed(c.lastID+1, paidAt(c.lastID, c.now, []string{yearly, yearlyLarge}[c.IntN(2)]).by(buyer))
		s.Lines[0].Reference = c.anyReference()
		c.subscriptions, c.stand[s.Ref] = append(c.subscriptions, s), *s.PaidThrough
		return s, buyer
	case kind == 5 && len(c.subscriptions) > 0:
		s := c.subscriptions[c.IntN(len(c.subscriptions))]
		delete(c.stand, s.Ref)
		return s.becomes([]fact.SubscriptionState{fact.Held, fact.Ending}[c.IntN(2)], today), s.Buyer
	case kind == 6:
		return trial(c.now.AddDate(0, 0, 14).Format(time.DateOnly)), ann
	}
	o := c.orders[c.IntN(len(c.orders))]
	delete(c.stand, o.Ref)
	return []step{
		o.refunded(today), o.becomes(fact.Unpaid, today),
		reversal(int(o.Sequence), fact.DisputeOpen, today), reversal(int(o.Sequence), fact.DisputeLost, today),
	}[c.IntN(4)], o.Buyer
}

// anyReference is, for every third payment, that of anyone's license or of none.
func (c *crowd) anyReference() string {
	if c.IntN(3) > 0 {
		return ""
	}
	return referenceOf(1 + c.Int64N(c.state.LastIDs.License+1))
}

func (c *crowd) is(id int64, buyer customer.Buyer) bool {
	person := c.owner(rules.License{OwnerID: id})
	if person.Account != nil {
		return *person.Account == buyer.Account
	}
	return buyer.Account == "" && person.Email == buyer.Email
}

// ownersOwn is what a license would be if someone had never paid towards it.
func (c *crowd) ownersOwn(l rules.License, other customer.Buyer) rules.License {
	state := c.state
	state.Purchases = slices.DeleteFunc(slices.Clone(state.Purchases), func(p rules.Purchase) bool { return c.is(p.BuyerID, other) })
	l.Terms = state.TermsOf(l, c.catalog, c.now)
	return l
}

func end(l rules.License) time.Time {
	if l.ExpiresAt == nil {
		return at("3000-01-01")
	}
	return *l.ExpiresAt
}

// harm says what a payer who does not own a license has done to it, if anything.
func (c *crowd) harm(before, after rules.License, payer customer.Buyer) string {
	shownTo := func(p rules.Purchase) bool { return p.LicenseID == after.ID && c.is(p.BuyerID, payer) && !p.ByAddress }
	switch {
	case after.OwnerID != before.OwnerID:
		return "takes it over"
	case slices.ContainsFunc(c.state.Purchases, shownTo):
		return "reveals its key"
	case after.Revoked:
		return "cancels it"
	case reflect.DeepEqual(before.Terms, after.Terms):
		return ""
	}
	switch own := c.ownersOwn(before, payer); {
	case len(after.Holds) > len(own.Holds):
		return "suspends it"
	case len(own.Holds) == 0 && end(own).After(c.now) && end(after).Before(end(own)):
		return "shortens it"
	}
	return ""
}

// accountsFor reports whether the money of a record is in the term of a license, or an open alert tells of it.
func (c *crowd) accountsFor(source fact.Ref, atLeast time.Time) bool {
	alerted := func(kind string) bool {
		for key := range c.state.Alerts {
			if key.Kind == kind {
				return true
			}
		}
		return false
	}
	purchases := slices.DeleteFunc(slices.Clone(c.state.Purchases), func(p rules.Purchase) bool { return p.Source != source })
	if len(purchases) == 0 {
		return alerted(rules.AlertUnmappedItem) && c.orders[slices.IndexFunc(c.orders, func(o order) bool { return o.Ref == source })].Lines[0].Item() == unlisted
	}
	return !slices.ContainsFunc(purchases, func(p rules.Purchase) bool {
		if p.LicenseID == 0 {
			_, open := c.state.Alerts[alertKey(rules.AlertUnplacedAddon, p.ID)]
			_, passedOver := c.state.Alerts[alertKey(rules.AlertReferencePassedOver, p.ID)]
			return !open && !passedOver
		}
		l := c.license(p.LicenseID)
		if p.AddonSeats > 0 {
			return !l.Revoked && l.ExtraSeats < p.AddonSeats.Times(p.Quantity)
		}
		if p.Prorated {
			return false // it has bought no time
		}
		// A license is only cancelled once the time of its other payments has run out.
		return l.Revoked && atLeast.After(c.now) || !l.Revoked && end(*l).Before(atLeast)
	})
}

func TestInShopsWhoseCustomersShareAddresses(t *testing.T) {
	strangers := 0
	for seed := range uint64(150) {
		c := &crowd{shop: newShop(t), Rand: rand.New(rand.NewPCG(seed, 1)), stand: map[fact.Ref]time.Time{}}
		for n := range 25 {
			next, payer := c.move()
			on(c.now.Format(time.DateOnly))(c.shop)
			before := slices.Clone(c.state.Licenses)
			next.happen(c.shop)
			where := fmt.Sprintf("seed %d, step %d", seed, n)

			for _, l := range before {
				if c.is(l.OwnerID, payer) || l.Revoked {
					continue
				}
				if harm := c.harm(l, *c.license(l.ID), payer); harm != "" {
					t.Fatalf("%s: a payment by someone else than the owner of %q %s: %q", where, c.describe(l), harm, c.describe(*c.license(l.ID)))
				}
				if c.describe(l) != c.describe(*c.license(l.ID)) {
					strangers++
				}
			}
			for source, atLeast := range c.stand {
				if !c.accountsFor(source, atLeast) {
					t.Fatalf("%s: %s stands, and is in no license's term and no alert", where, source)
				}
			}
		}
	}
	if strangers < 100 {
		t.Errorf("only %d payments changed someone else's license", strangers)
	}
}
