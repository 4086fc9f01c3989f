package rules

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// The free subscription plugins send only orders. The orders of one subscription are a series: each is a
// one-off purchase that adds its plan's term, and they all go to one license.

// defaultTrial is the length of a trial of which neither the shop nor the catalog tells.
const defaultTrial config.Term = "30d"

// trialEnd is when a first order without a price stops granting. That is settled when its purchase is made.
func (r *record) trialEnd(l line, known *Purchase) *time.Time {
	if known != nil {
		return known.PaidThrough
	}
	length := defaultTrial
	if plan := r.planOf(r.ref, l.Line); plan != nil && plan.Product.TrialDays > 0 {
		length = config.Term(fmt.Sprintf("%dd", plan.Product.TrialDays))
	}
	return new(cmp.Or(l.Trial, length).Add(r.order.PaymentTime(), 1))
}

// seriesOf gives the Series of a new purchase. Some plugins mark only the order, and an ordinary
// product in the same cart must not pass for a subscription. Its first renewal settles that.
func (r *record) seriesOf(l line, plan *catalog.Plan) string {
	if !r.mayBeInSeries(l) {
		return ""
	}
	isAnother := func(other fact.Line) bool {
		plan := r.planOf(r.ref, other)
		return other.ID != l.ID && (plan == nil || !plan.Addon) && r.mayGrant(other)
	}
	isAlone := !slices.ContainsFunc(r.lines, isAnother)
	isAlwaysDue := !plan.Addon && !paidUntil(Purchase{Term: plan.Term, PaidAt: r.now}).After(r.now.Add(RenewalWindow))
	switch series := r.order.Series; {
	case series.Renewal && len(series.IDs) == 1:
		return string(series.IDs[0])
	case series.Renewal, l.Billing == fact.Recurring, l.Period != "", r.order.IsTrial(l.Line), isAlone, isAlwaysDue:
		return string(r.ref)
	}
	return ""
}

func (r *record) mayBeInSeries(l line) bool {
	return r.order != nil && r.order.Series != nil && l.Billing != fact.Once
}

// namesSubscription is true of a renewal that says which subscription it pays for.
func (p Purchase) namesSubscription() bool {
	return fact.Ref(p.Series).Kind() == fact.KindSeries
}

// sameSeries finds the license that the other orders of a subscription went to.
func (b buying) sameSeries() choice {
	related := keep(withoutAddons(b.purchasesInSeries()), func(p Purchase) bool {
		return b.productOf(p) == b.plan.Product && !b.isCancelled(p.LicenseID) && !b.isOnLicense(p.LicenseID)
	})
	// The latest payment leads, so that the series follows one that an admin has moved.
	slices.SortStableFunc(related, byPayment)
	slices.Reverse(related)

	if renewals := keep(related, func(p Purchase) bool { return p.namesSubscription() && p.Series == b.purchase.Series }); len(renewals) > 0 {
		return b.continuing(renewals[0])
	}
	// One first order can begin several subscriptions, and then their renewals share its licenses out.
	free := keep(related, func(p Purchase) bool {
		claims := func(other Purchase) bool { return other.LicenseID == p.LicenseID && other.namesSubscription() }
		return !b.purchase.namesSubscription() || !slices.ContainsFunc(related, claims)
	})
	if free = prefer(free, func(p Purchase) bool { return p.PlanID == b.plan.ID }); len(free) > 0 {
		return b.continuing(free[0])
	}
	return b.namelessSeries()
}

// purchasesInSeries lists those of the other orders that pay for the same subscription as the record.
func (r *record) purchasesInSeries() (related []Purchase) {
	if r.order != nil && r.order.Series != nil {
		for _, o := range r.facts.SeriesOf(r.order) {
			related = append(related, r.purchasesOf(o.Ref)...)
		}
	}
	return related
}

// namelessSeries is for a renewal that nothing links to a first order. It has to guess among those of the buyer's subscriptions that have no name.
func (b buying) namelessSeries() choice {
	if series := b.order.Series; !series.Renewal || series.First != "" {
		return choice{}
	}
	return b.best(keep(b.licensesOf(b.purchase.BuyerID, b.buyer.Email, b.plan.Product), func(l *License) bool {
		purchases := b.purchasesWith(onLicense(l.ID))
		isOfSuchSeries := func(p Purchase) bool { return p.Series != "" && !p.namesSubscription() && p.PlanID == b.plan.ID }
		mayBeAnother := b.purchase.namesSubscription() && (!b.isDue(l) || slices.ContainsFunc(purchases, Purchase.namesSubscription))
		return slices.ContainsFunc(purchases, isOfSuchSeries) && !b.isOnLicense(l.ID) && !mayBeAnother
	}))
}

// addonInSeries finds the same add-on in another order of the subscription, or gives nil.
func (r *record) addonInSeries(addon Purchase) *Purchase {
	for _, p := range r.purchasesInSeries() {
		if p.PlanID == addon.PlanID && p.stands() && p.LicenseID != 0 && !r.isCancelled(p.LicenseID) {
			return &p
		}
	}
	return nil
}

// renewAddon puts an add-on on the license of its twin. Both pay for the same seats, so only the later one counts.
func (r *record) renewAddon(p, twin Purchase) Purchase {
	if p.PaidAt.Before(twin.PaidAt) {
		p.Standing = TakenOver
	} else {
		twin.Standing = TakenOver
		r.purchases.put(twin)
	}
	return p.placed(choice{licenseID: twin.LicenseID, byAddress: twin.ByAddress}, SameSubscription)
}
