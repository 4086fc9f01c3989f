package rules

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// occasion is why a license is added up again.
type occasion struct {
	tell       license.Audience
	newPayment bool      // the customer has just paid, which makes a later expiry a renewal and more seats an upgrade
	paidAt     time.Time // when, if that was a subscription's renewal
	dateMoved  bool      // someone has changed a subscription's date in the shop
	takenBack  *Purchase // its money has just gone back, or is in doubt; nothing else can cancel a license
	note       string    // for the history
}

// savePurchase keeps a purchase that is new or has changed, and adds its license up again.
func (d decision) savePurchase(p Purchase, why occasion) {
	if reflect.DeepEqual(d.purchases.get(p.ID), &p) {
		return
	}
	if !p.stands() {
		d.resolvePlacing(p)
	}
	d.purchases.put(p)
	d.addUp(p.LicenseID, why)
}

// addUp moves a license to what its purchases grant. A cancelled one is final.
func (d decision) addUp(licenseID int64, why occasion) {
	l := d.licenses.get(licenseID)
	if l == nil || l.cancelled() {
		return
	}
	purchases := d.purchasesWith(onLicense(licenseID))
	d.checkClaimed(l, purchases)
	d.checkImportedLimit(l, purchases)
	terms, paidSince := d.termsOf(l, purchases)
	if why.takenBack != nil {
		terms = d.afterTakingBack(*why.takenBack, l, purchases, terms)
	}
	if reflect.DeepEqual(l.Then(terms), l.Terms) {
		return
	}
	change := license.Change{
		Action: license.SetTerms, ID: l.ID, Terms: terms, NewPayment: why.newPayment, DateMoved: why.dateMoved, Note: why.note, Cause: d.cause, Tell: why.tell,
	}
	// Late news can also close an earlier gap. A subscription's dates show no gaps, so there only the news of the renewal can tell.
	closesGap := !paidSince.IsZero() && l.lostSitesAfter(paidSince) && !slices.ContainsFunc(withoutAddons(purchases), Purchase.fromSubscription)
	if (!d.validatesAt(l, d.now) || closesGap) && !why.dateMoved {
		change.PaidSince = new(clock.Later(paidSince, why.paidAt))
	}
	d.changeLicense(change)
}

// termsOf adds up a license's purchases, given in the order in which they were made, on top of what an admin has set.
// It also says since when the license has been paid for without a break.
func (d *draft) termsOf(l *License, purchases []Purchase) (terms license.Terms, paidSince time.Time) {
	counted := d.withoutExcused(l, purchases)
	byDate := slices.SortedStableFunc(slices.Values(counted), byPayment)
	terms = license.Terms{Paid: l.Granted}
	for i, p := range byDate {
		if p.Trial && p.Reason == Referenced && !d.isSamePerson(p.BuyerID, l.OwnerID) {
			continue // a stranger who has paid nothing does not decide how the license renews
		}
		terms.Paid = terms.Paid || !p.Trial
		terms.AutoRenews = terms.AutoRenews || p.AutoRenews
		terms.AwaitsPayment = terms.AwaitsPayment || p.AwaitsPayment
		if p.Running {
			terms.Subscription, terms.GraceUntil = string(p.Source), cmp.Or(p.GraceUntil, terms.GraceUntil)
		}
		if isLatest := i == len(byDate)-1; isLatest || p.Running {
			terms.Holds = append(terms.Holds, p.Holds...)
		}
	}
	slices.Sort(terms.Holds)
	terms.Holds = slices.Compact(terms.Holds)

	boughtEnd, _ := expiry(l, byDate, terms.Paid)
	end, paidSince := expiryWith(l.Gifts, l, byDate, terms.Paid)
	if len(counted) == 0 && !l.hasTimeOfItsOwn() {
		end = clock.Earlier(l.end(), d.now)
		boughtEnd = end
	}
	if end.After(boughtEnd) {
		terms.BoughtUntil, terms.RenewsAt = &boughtEnd, nextCharge(byDate, boughtEnd, terms.AutoRenews)
	}
	if end.Before(forever()) {
		terms.ExpiresAt = &end
	}

	isCounted := map[int64]bool{}
	for _, p := range counted {
		isCounted[p.ID] = true
	}
	paidFor := keep(purchases, func(p Purchase) bool {
		return isCounted[p.ID] || !p.buysTime() && p.stands() && len(p.Holds) == 0
	})
	inForce, reviewAt := d.inForce(paidFor, boughtEnd) // a gift prolongs the plan and add-ons that were bought last
	terms.ExtraSeats, terms.ReviewAt = addonSeats(inForce), reviewAt
	terms.Plan, terms.Quantity = d.planSetBy(l, withoutAddons(inForce))
	terms = d.keepOwnersPlan(l, terms, purchases, inForce)
	if l.Import != nil && l.Import.Seats != nil {
		terms.SeatOverride = license.Some(d.importedLimit(l.Import, terms, inForce))
	}
	return terms, paidSince
}

// nextCharge is when a license that renews by itself is due. An admin's later date does not move the store's charge.
func nextCharge(purchases []Purchase, boughtEnd time.Time, autoRenews bool) *time.Time {
	if !autoRenews {
		return nil
	}
	due := boughtEnd
	for _, p := range purchases {
		if p.AutoRenews && p.fromSubscription() && p.isOverruled() {
			due = clock.Earlier(due, *p.PaidThrough)
		}
	}
	return &due
}

// inForce leaves out the subscriptions whose paid time has ended while the license goes on, because a plan and an
// add-on last as long as they are paid for. It also says when that next happens.
func (d *draft) inForce(purchases []Purchase, licenseEnd time.Time) (inForce []Purchase, reviewAt *time.Time) {
	oneOffEnd := paidUntil(keep(withoutAddons(purchases), func(p Purchase) bool { return !p.fromSubscription() })...)
	for _, p := range purchases {
		prolongedByAdmin := p.fromSubscription() && p.isOverruled() && !p.isAddon() && !oneOffEnd.After(*p.PaidThrough)
		if !p.fromSubscription() || !licenseEnd.After(p.PaidThrough.Add(slack)) || prolongedByAdmin {
			inForce = append(inForce, p)
			continue
		}
		until := *p.PaidThrough
		if p.AwaitsPayment {
			until = d.graceEnd(until, p.GraceUntil) // its renewal may be under way
		}
		if until.After(d.now) {
			inForce, reviewAt = append(inForce, p), new(clock.Earlier(until, orForever(reviewAt)))
		}
	}
	return inForce, reviewAt
}

func byPayment(a, b Purchase) int {
	return a.PaidAt.Compare(b.PaidAt)
}

func addonSeats(purchases []Purchase) (seats config.Seats) {
	for _, p := range purchases {
		seats = seats.Plus(p.AddonSeats.Times(p.Quantity))
	}
	return seats
}

func (d *draft) planSetBy(l *License, purchases []Purchase) (plan *catalog.Plan, quantity int) {
	switch p := planSetter(purchases); {
	case p == nil:
		return d.catalog.Plan(l.PinnedPlanID), 1
	case p.PlanOverruled:
		return d.catalog.Plan(l.PinnedPlanID), p.Quantity
	default:
		return d.catalog.Plan(p.PlanID), p.Quantity
	}
}

// planSetter is the purchase whose plan and quantity the license has: as a rule, the last that went to it.
func planSetter(purchases []Purchase) (setter *Purchase) {
	for _, p := range purchases {
		if setter != nil && p.leavesPlanOf(*setter) {
			continue
		}
		if setter != nil && p.Reason == SameSubscription && p.Series != "" && p.PlanID == setter.PlanID {
			p.Quantity = min(p.Quantity, setter.Quantity) // some plugins add free units to a renewal
		}
		setter = &p
	}
	return setter
}

// leavesPlanOf reports whether a purchase has no say in the plan, although it was made after another.
func (p Purchase) leavesPlanOf(other Purchase) bool {
	sameSubscription := p.fromSubscription() && other.fromSubscription() || p.Series != "" && other.Series != ""
	olderThanImport := p.PlanOverruled && !other.PlanOverruled
	moved := p.Reason == Moved || other.Reason == Moved
	goesByPayment := sameSubscription || olderThanImport || moved || other.Prorated
	paidEarlier := goesByPayment && p.PaidAt.Before(other.PaidAt)
	trialCameToNothing := p.Trial && !p.Running && p.Series == "" && !other.Trial
	return paidEarlier || trialCameToNothing
}
