package rules

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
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
func (r *record) seriesOf(l line) string {
	if !r.mayBeInSeries(l) {
		return ""
	}
	switch series := r.order.Series; {
	case series.Renewal && len(series.IDs) == 1:
		return string(series.IDs[0])
	case series.Renewal, l.Billing == fact.Recurring, len(r.lines) == 1, r.order.IsTrial(l.Line):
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
	var related []Purchase
	for _, o := range b.facts.SeriesOf(b.order) {
		related = append(related, b.purchasesOf(o.Ref)...)
	}
	related = keep(withoutAddons(related), func(p Purchase) bool {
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

// namelessSeries is for a renewal that names neither its subscription nor its first order. It has to guess among the buyer's subscriptions.
func (b buying) namelessSeries() choice {
	if series := b.order.Series; !series.Renewal || len(series.IDs) > 0 || series.First != "" {
		return choice{}
	}
	return b.best(keep(b.owned, func(l *License) bool {
		isOfSuchSeries := func(p Purchase) bool { return p.Series != "" && !p.namesSubscription() && p.PlanID == b.plan.ID }
		return slices.ContainsFunc(b.purchasesWith(onLicense(l.ID)), isOfSuchSeries) && !b.isOnLicense(l.ID)
	}))
}

// hasRunningSeries reports whether a license's last payment was a subscription's, and still counts.
// These plugins tell of a cancellation only by the lack of a renewal.
func (b buying) hasRunningSeries(l *License, purchases []Purchase) bool {
	standing := keep(purchases, Purchase.stands)
	return len(standing) > 0 && slices.MaxFunc(standing, byPayment).Series != "" && b.validatesAt(l, b.paidAt)
}
