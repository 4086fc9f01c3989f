package billing

import (
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// RenewalWindow is how long before its expiry buying the same again renews a license.
const RenewalWindow = 60 * day

// findLicense ties a new purchase to the license that it continues, promotes, renews or upgrades, if there is one.
func (s *sale) findLicense(p *models.Purchase, line Line, plan *catalog.Plan, owned []models.License) error {
	if s.subscription != nil {
		earlier, err := s.continued(line, plan)
		if err != nil {
			return err
		}
		if earlier != nil {
			owner, err := s.ownerOf(earlier.LicenseID)
			p.LicenseID, p.ByAddress = earlier.LicenseID, earlier.ByAddress || owner != p.BuyerID
			return err
		}
	}
	candidates, err := s.candidates(*p, owned)
	if err != nil {
		return err
	}
	if chosen := choose(candidates, *p, s.Catalog); chosen != nil {
		return s.tie(p, s.customer, chosen.ID)
	}
	return nil
}

// continued finds the purchase whose license a subscription's line keeps: the line that it was
// switched from, its other half in a resubscription, or the one-off line that it was taken for.
func (s *sale) continued(line Line, plan *catalog.Plan) (*models.Purchase, error) {
	kin, err := mentioning[Subscription](s.books, Ref.isSubscription, s.ref)
	if err != nil {
		return nil, err
	}
	sources := []Ref{s.subscription.Replaces, s.subscription.ReplacedBy}
	for _, other := range kin {
		sources = append(sources, other.fact.Ref)
	}
	var related, own []models.Purchase
	if err := s.DB.Where("source IN ? OR line = ?", sources, line.Replaces).Order("id DESC").Find(&related).Error; err != nil {
		return nil, err
	}
	if own, err = s.purchasesOf(s.ref); err != nil {
		return nil, err
	}

	var found *models.Purchase
	for _, p := range slices.Concat(related, s.takenOver) {
		switched := p.Line == line.Replaces && p.PaidThrough != nil && Ref(p.Source).Store() == s.ref.Store()
		isKin := Ref(p.Source) == s.boughtIn || slices.Contains(sources, Ref(p.Source))
		inUse := slices.ContainsFunc(own, func(o models.Purchase) bool { return sameLicense(o, p) })
		if p.AddonSeats > 0 || inUse || !switched && (!isKin || s.Catalog.Plan(p.PlanID).Product != plan.Product) {
			continue
		}
		cancelled, err := s.isCancelled(p.LicenseID)
		if err != nil {
			return nil, err
		}
		if !cancelled && (found == nil || found.PlanID != plan.ID && p.PlanID == plan.ID) {
			found = &p
		}
	}
	return found, nil
}

func sameLicense(a, b models.Purchase) bool {
	return a.LicenseID != nil && b.LicenseID != nil && *a.LicenseID == *b.LicenseID
}

// candidates are those of the buyer's licenses that have no hold, and belong to no running subscription, and to no other line of this sale.
func (s *sale) candidates(bought models.Purchase, owned []models.License) ([]models.License, error) {
	licenses := slices.DeleteFunc(slices.Clone(owned), func(l models.License) bool { return l.Held })
	if len(licenses) == 0 {
		return nil, nil
	}
	ids := make([]int64, len(licenses))
	for i, l := range licenses {
		ids[i] = l.ID
	}
	var purchases []models.Purchase
	if err := s.DB.Where("license_id IN ? AND addon_seats = 0", ids).Find(&purchases).Error; err != nil {
		return nil, err
	}
	// Another account may have typed this address to start a free trial, and so hold the key that a payment would promote.
	// No store proves an address. A trial without an account is safe, because its key went only to the address.
	var unproven []int64
	err := s.DB.Raw(`SELECT e.id FROM kb_entitlements e JOIN kb_customers c ON c.id = e.customer_id
		WHERE e.id IN ? AND c.id <> ? AND c.account IS NOT NULL`, ids, s.customer.ID).Scan(&unproven).Error

	boughtUntil := expiry(models.Entitlement{}, []models.Purchase{bought}, true)
	return slices.DeleteFunc(licenses, func(l models.License) bool {
		began := l.IssuedAt
		for _, p := range purchases {
			if *p.LicenseID != l.ID {
				continue
			}
			sameSale := Ref(p.Source) == s.ref || p.BoughtIn != "" && Ref(p.BoughtIn) == s.boughtIn
			if sameSale || p.Running && p.Standing == models.Stands {
				return true
			}
			began = clock.Earlier(began, p.PaidAt)
		}
		// Any edit in the shop sends an old order, whose term has nothing to do with today's license.
		return boughtUntil.Before(began) || l.NeverPaid && slices.Contains(unproven, l.ID)
	}), err
}

// choose picks the license that a purchase promotes, else renews, else upgrades: the soonest to expire of its kind.
func choose(candidates []models.License, p models.Purchase, catalog *catalog.Catalog) *models.License {
	bought := catalog.Plan(p.PlanID)
	extends := func(l models.License) bool {
		return bought.Product.RepeatPurchase != config.RepeatNew &&
			catalog.Plan(l.PlanID).Seats.Times(l.Quantity) <= bought.Seats.Times(p.Quantity)
	}
	promotes := func(l models.License) bool { return l.NeverPaid }
	renews := func(l models.License) bool { return extends(l) && !endOf(l).After(p.PaidAt.Add(RenewalWindow)) }
	upgrades := func(l models.License) bool {
		return extends(l) && catalog.Plan(l.PlanID).Seats < bought.Seats && (l.ExpiresAt != nil || p.Term == config.Lifetime)
	}

	slices.SortStableFunc(candidates, func(a, b models.License) int { return endOf(a).Compare(endOf(b)) })
	for _, kind := range []func(models.License) bool{promotes, renews, upgrades} {
		if i := slices.IndexFunc(candidates, kind); i >= 0 {
			return &candidates[i]
		}
	}
	return nil
}

func endOf(l models.License) time.Time {
	if l.ExpiresAt == nil {
		return forever
	}
	return *l.ExpiresAt
}
