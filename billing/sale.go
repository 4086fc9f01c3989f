package billing

import (
	"reflect"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// oldNews is the age from which a purchase gets its license without the customer being told.
const oldNews = 7 * day

// sale is an order or subscription whose lines are being turned into purchases.
type sale struct {
	books
	row      models.Fact
	isNew    bool // it has no purchases yet
	ref      Ref
	asOf     time.Time
	boughtIn Ref
	orders   []*Order // the payments behind it
	buyer    customer.Buyer

	subscription *Subscription     // nil for an order
	takenOver    []models.Purchase // one-off purchases whose licenses the subscription continues
	recurring    []*catalog.Plan   // what the order's subscription lines have yet to bring

	customer *models.Customer // the buyer, once needed
	ties     []tied
	planless []Line
}

// grantFunc says what a line grants, or that it grants nothing yet. known is its purchase so far.
type grantFunc func(line Line, known *models.Purchase) (Grant, bool)

func (b books) planOf(source Ref, line Line) *catalog.Plan {
	plan, _ := b.Catalog.Sells(source.Store(), line.Items...)
	return plan
}

// settle brings the sale's purchases, and so their licenses, up to date with what its lines grant.
func (s *sale) settle(lines []Line, grantOf grantFunc) (err error) {
	var purchases []models.Purchase
	if !s.isNew {
		if purchases, err = s.purchasesOf(s.ref); err != nil {
			return err
		}
	}
	if err := s.followBuyer(purchases); err != nil {
		return err
	}
	if err := s.loadTies(); err != nil {
		return err
	}
	spares := slices.DeleteFunc(slices.Clone(purchases), func(p models.Purchase) bool { return !isSpare(p) })
	pairs, orphans := s.match(s.splitByTies(lines, spares), slices.DeleteFunc(purchases, isSpare))
	if err := s.settleMatched(lines, pairs, orphans, grantOf); err != nil {
		return err
	}
	pairs, orphans = s.matchSpares(lines, spares)
	return s.settleMatched(lines, pairs, orphans, grantOf)
}

func (s *sale) settleMatched(lines []Line, pairs []pair, orphans []*models.Purchase, grantOf grantFunc) error {
	for _, pair := range pairs {
		if pair.purchase != nil && pair.purchase.Standing == models.TakenOver {
			continue
		}
		if grant, grants := grantOf(pair.line, pair.purchase); grants {
			if err := s.settleLine(pair, grant); err != nil {
				return err
			}
		}
	}
	for _, old := range orphans {
		// A line taken off a subscription keeps the time that it paid for. One taken off an order was not sold.
		p := *old
		p.Running, p.AutoRenews, p.AwaitsPayment, p.Holds = false, false, false, nil
		if s.subscription == nil && p.Standing == models.Stands && len(lines) > 0 {
			p.Standing = models.Refunded
		}
		if err := s.update(*old, p, false); err != nil {
			return err
		}
	}
	return nil
}

func (s *sale) settleLine(pair pair, grant Grant) error {
	line, old := pair.line, pair.purchase
	if grant.Standing == models.Stands && (old == nil || old.Item != line.Items[0]) && pair.plan == nil {
		s.planless = append(s.planless, line)
	}
	if old == nil {
		return s.open(line, pair.plan, grant, nil)
	}

	p := *old
	p.Line = line.ID
	// The plan is the one that was bought. Only a switch to another item changes it, not a new mapping.
	if pair.plan != nil && line.Items[0] != old.Item && pair.plan.Addon == (old.AddonSeats > 0) {
		s.takePlan(&p, line, pair.plan)
	}
	if p.Line != old.Line {
		if err := s.DB.Model(&models.Purchase{}).Where("source = ? AND line = ?", s.ref, old.Line).Update("line", p.Line).Error; err != nil {
			return err
		}
	}
	cancelled, err := s.isCancelled(old.LicenseID)
	switch {
	case err != nil:
		return err
	case cancelled && grant.paysAgain(*old):
		return s.open(line, s.Catalog.Plan(p.PlanID), grant, old)
	case cancelled && old.Standing != models.Stands:
		return s.notePayments(p) // it stays refunded until it is paid again
	}

	grant.fill(&p)
	if p.LicenseID == nil {
		if err := s.placeAddon(&p); err != nil {
			return err
		}
	}
	paid := grant.paysAgain(*old) && (old.Standing != models.Stands || grant.PaidThrough != nil) ||
		p.PlanID != old.PlanID || s.subscription != nil && p.Quantity > old.Quantity || old.LicenseID == nil
	return s.update(*old, p, paid)
}

func (s *sale) takePlan(p *models.Purchase, line Line, plan *catalog.Plan) {
	p.Item, p.PlanID, p.Term, p.PlanOverruled = line.Items[0], plan.ID, plan.Term, false
	if s.subscription != nil {
		p.Term = config.BySubscription
	}
	if plan.Addon {
		p.AddonSeats = plan.Seats
	}
}

func (s *sale) update(old, p models.Purchase, newPayment bool) error {
	s.Quiet = s.Now.Sub(s.asOf) > oldNews
	if err := s.notePayments(p); err != nil {
		return err
	}
	return s.save(old, p, newPayment)
}

// finish notes why the sale may have to be worked out again although the store says nothing new.
func (s *sale) finish(reviewAt *time.Time) error {
	for _, line := range s.planless {
		if err := s.awaitPlan(s.row, line); err != nil {
			return err
		}
	}
	if reflect.DeepEqual(reviewAt, s.row.ReviewAt) {
		return nil
	}
	return s.DB.Model(&s.row).Update("review_at", reviewAt).Error
}
