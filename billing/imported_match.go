package billing

import (
	"slices"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// importedLicense is one that names some order or subscription, with what is known of its payments.
type importedLicense struct {
	models.Import
	license   models.License
	purchases []models.Purchase
	ties      []Ref
	orders    []stored[Order] // those of its ties that have been seen
}

// countedByImport finds the buyer's imported license that came in with a purchase, although it does not name it.
// An import names only one order of a license, and the others must not become licenses of their own, or add their time twice.
func (s *sale) countedByImport(p models.Purchase, plan *catalog.Plan, owned []models.License) (*models.Import, error) {
	if len(owned) == 0 || plan.Addon || len(s.takenOver) > 0 {
		return nil, nil
	}
	licenses, err := s.importedSince(p, owned)
	if err != nil {
		return nil, err
	}
	licenses = slices.DeleteFunc(licenses, func(l importedLicense) bool {
		if s.subscription != nil {
			return !l.mayNameRenewalOf(p)
		}
		return !l.hasSeatsOf(p, s.Catalog) || !l.hasTimeOf(p, s.Catalog) || plan.Product.RepeatPurchase == config.RepeatNew
	})
	if len(licenses) == 0 {
		return nil, nil
	}
	best := licenses[0].Import
	for _, l := range licenses {
		if p.PaidThrough != nil && importedEnd(l.Import).Sub(*p.PaidThrough).Abs() < importedEnd(best).Sub(*p.PaidThrough).Abs() {
			best = l.Import
		}
	}
	return &best, nil
}

// importedSince loads those of the buyer's licenses that are tied, were imported after a purchase was paid, and have no part in its sale.
func (s *sale) importedSince(p models.Purchase, owned []models.License) ([]importedLicense, error) {
	byID, ids := map[int64]models.License{}, []int64{}
	for _, l := range owned {
		byID[l.ID], ids = l, append(ids, l.ID)
	}
	var imports []models.Import
	if err := s.DB.Where("license_id IN ? AND imported_at >= ?", ids, p.PaidAt).Order("license_id").Find(&imports).Error; err != nil {
		return nil, err
	}
	var licenses []importedLicense
	for _, imported := range imports {
		l := importedLicense{Import: imported, license: byID[imported.LicenseID]}
		if err := s.DB.Model(&models.Tie{}).Where("license_id = ?", l.LicenseID).Pluck("ref", &l.ties).Error; err != nil {
			return nil, err
		}
		if err := s.DB.Where("license_id = ? AND addon_seats = 0", l.LicenseID).Find(&l.purchases).Error; err != nil {
			return nil, err
		}
		orders, err := loadAll[Order](s.DB.Where("ref IN ? AND data <> ''", slices.DeleteFunc(slices.Clone(l.ties), Ref.isSubscription)))
		if err != nil {
			return nil, err
		}
		if l.orders = orders; len(l.ties) > 0 && !l.license.NeverPaid && !l.hasPurchaseIn(s.ref) {
			licenses = append(licenses, l)
		}
	}
	return licenses, nil
}

func (l importedLicense) hasPurchaseIn(source Ref) bool {
	return slices.ContainsFunc(l.purchases, func(p models.Purchase) bool { return Ref(p.Source) == source })
}

// mayNameRenewalOf reports whether the license waits for an order that may turn out to
// have renewed a subscription. A subscription does not list its renewals, and can arrive before them.
func (l importedLicense) mayNameRenewalOf(p models.Purchase) bool {
	unseenOrder := len(l.ties) == 1 && l.ties[0].isOrder() && len(l.orders) == 0
	return unseenOrder && l.ties[0].Store() == Ref(p.Source).Store() && l.PlanID == p.PlanID && len(l.purchases) == 0
}

// hasSeatsOf reports whether the license came in with all the seats that a one-off purchase bought.
func (l importedLicense) hasSeatsOf(p models.Purchase, catalog *catalog.Catalog) bool {
	own, bought := catalog.Plan(l.PlanID).Seats, catalog.Plan(p.PlanID).Seats
	return bought <= own && (p.Quantity <= l.license.Quantity || l.Seats != nil && bought.Times(p.Quantity) <= *l.Seats)
}

// hasTimeOf reports whether the imported expiry has room for a one-off purchase's term, beside those of its other payments.
func (l importedLicense) hasTimeOf(p models.Purchase, catalog *catalog.Catalog) bool {
	chain := slices.DeleteFunc(broughtAlong(l.Import, l.purchases), func(c models.Purchase) bool { return c.Standing != models.Stands })
	if l.ExpiresAt == nil {
		return catalog.Plan(l.PlanID).Term == config.Lifetime && len(chain) > 0 && paidUntil(chain...).Before(forever)
	}
	// The order that it names may still wait for its turn. A term that is over takes no room from that one.
	for _, order := range l.orders {
		if o := order.fact; o.wasPaid() && !o.takenBack() && !l.hasPurchaseIn(o.Ref) && paidUntil(p).After(l.ImportedAt) {
			chain = append(chain, models.Purchase{PaidAt: o.paidAt(), Term: p.Term})
		}
	}
	return !paidUntil(append(chain, p)...).After(l.ExpiresAt.Add(foreignSlack))
}
