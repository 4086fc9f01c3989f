package billing

import (
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const (
	// foreignSlack is how far another system's date for a term may be from ours: it ends one at midnight in the shop's zone.
	foreignSlack = 2 * day

	// unexplained is how far an imported expiry has to outlast the known payments to prove that there was another.
	unexplained = 7 * day
)

// respectImport bends the terms that a license's purchases grant to what it came in with, if it was imported.
func (b books) respectImport(terms *license.Terms, e models.Entitlement, purchases []models.Purchase) error {
	if !e.ExpiryPinned { // every import pins it
		return nil
	}
	imported, err := models.Find[models.Import](b.DB.Where("license_id = ?", e.ID))
	if imported == nil {
		return err
	}
	if imported.Seats != nil {
		terms.SeatOverride = license.Some(importedLimit(*imported, *terms, purchases, b.Catalog))
	}
	if terms.Revoked = terms.Revoked && !outlastsPayments(*imported, purchases); terms.Revoked {
		return nil
	}
	for _, p := range broughtAlong(*imported, purchases) {
		if p.Standing == models.Stands {
			continue
		}
		if err := b.alertImportTakenBack(p); err != nil {
			return err
		}
	}
	return nil
}

// importedLimit is the imported limit plus the add-ons bought since, or nil once the license has bought its way up to that.
func importedLimit(imported models.Import, terms license.Terms, purchases []models.Purchase, catalog *catalog.Catalog) *config.Seats {
	since := slices.DeleteFunc(slices.Clone(purchases), func(p models.Purchase) bool { return !p.PaidAt.After(imported.ImportedAt) })
	limit := imported.Seats.Plus(addonSeats(since))
	if bought := terms.Seats(); bought >= limit && bought > catalog.Plan(imported.PlanID).Seats {
		return nil
	}
	return &limit
}

// outlastsPayments reports whether an imported license must rest on a payment that is not known here.
func outlastsPayments(imported models.Import, purchases []models.Purchase) bool {
	known := broughtAlong(imported, purchases)
	chargedBackSince := slices.ContainsFunc(purchases, func(p models.Purchase) bool {
		return p.Standing == models.ChargedBack && p.AddonSeats == 0 && p.PaidAt.After(imported.ImportedAt)
	})
	return len(known) > 0 && !chargedBackSince && paidUntil(known...).Add(unexplained).Before(importedEnd(imported))
}

// broughtAlong picks the purchases that the imported expiry stands for.
func broughtAlong(imported models.Import, purchases []models.Purchase) []models.Purchase {
	return slices.DeleteFunc(slices.Clone(purchases), func(p models.Purchase) bool {
		return p.AddonSeats > 0 || p.Standing == models.TakenOver || p.OverruledThrough == nil || p.PaidAt.After(imported.ImportedAt)
	})
}

// paidUntil is how far purchases would carry a license by themselves, had none been overruled or cut short.
func paidUntil(purchases ...models.Purchase) time.Time {
	purchases = slices.SortedFunc(slices.Values(purchases), func(a, b models.Purchase) int { return a.PaidAt.Compare(b.PaidAt) })
	for i, p := range purchases {
		purchases[i].OverruledThrough = nil
		if p.PaidThrough != nil && p.FurthestThrough != nil {
			purchases[i].PaidThrough = new(clock.Later(*p.PaidThrough, *p.FurthestThrough))
		}
	}
	return expiry(models.Entitlement{}, purchases, true)
}

func importedEnd(imported models.Import) time.Time {
	return endOf(models.License{ExpiresAt: imported.ExpiresAt})
}
