package rules

import (
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
)

// Reach says which of its buyers' paid licenses a guess could pick. Leaving the others unread
// keeps a reseller's thousandth order as cheap as the first. It mirrors isDue and isSmaller.
type Reach struct {
	Products     []int64 // their licenses that have been bought until DueBy at most
	DueBy        time.Time
	SmallerPlans []int64 // all licenses on these
}

// ReachOf takes all the facts of a command, their purchases, and those of the buyers that wait for a license.
// It reports false unless the command is about plain orders and subscriptions, since other rules may look at any license.
func ReachOf(scope Scope, facts []fact.Fact, purchases []Purchase, c *catalog.Catalog) (reach Reach, isPlain bool) {
	if isAnAdmins := len(scope.Buyers)+len(scope.Customers)+len(scope.Licenses)+len(scope.Purchases) > 0; isAnAdmins {
		return Reach{}, false
	}
	sold, hasPurchase := map[*catalog.Plan]bool{}, map[fact.Ref]bool{}
	for _, p := range purchases {
		sold[c.Plan(p.PlanID)], hasPurchase[p.Source] = true, true
	}
	// Merging snapshots may make either of a record's two times that of its payment.
	add := func(ref fact.Ref, lines []fact.Line, paidAt, changedAt time.Time) {
		reach.DueBy = clock.Later(reach.DueBy, clock.Later(paidAt, changedAt).Add(RenewalWindow))
		for _, l := range lines {
			plan, _ := c.Sells(ref.Store(), l.Items...)
			sold[plan] = true
		}
	}
	for _, f := range facts {
		switch f := f.(type) {
		case *fact.Account:
		case *fact.Subscription:
			add(f.Ref, f.Lines, f.StartedAt, f.AsOf)
		case *fact.Order:
			if !isPlainOrder(f, hasPurchase[f.Ref]) {
				return Reach{}, false
			}
			add(f.Ref, f.Lines, f.PaymentTime(), f.ChangedAt())
		default:
			return Reach{}, false
		}
	}

	largest := map[*catalog.Product]config.Seats{}
	for plan := range sold {
		switch {
		case plan == nil:
		case plan.Addon:
			return Reach{}, false
		case plan.Product.RepeatPurchase != config.RepeatNew:
			largest[plan.Product] = max(largest[plan.Product], plan.Seats)
		}
	}
	for product, seats := range largest {
		reach.Products = append(reach.Products, product.ID)
		for _, plan := range product.Plans {
			if plan.Seats < seats {
				reach.SmallerPlans = append(reach.SmallerPlans, plan.ID)
			}
		}
	}
	slices.Sort(reach.Products)
	slices.Sort(reach.SmallerPlans)
	return reach, true
}

// isPlainOrder is false of a renewal whose series has to be guessed, of an order whose lines the shop has told more about,
// and of one that lost its money before it had a license: any license may have taken its key.
func isPlainOrder(o *fact.Order, hasPurchase bool) bool {
	mayHaveLostMoney := o.TakenBack() || len(o.Refunds)+len(o.Reversals) > 0
	isNameless := o.Series != nil && o.Series.Renewal && o.Series.First == ""
	return !isNameless && len(o.Products) == 0 && (hasPurchase || !mayHaveLostMoney)
}
