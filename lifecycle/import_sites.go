package lifecycle

import (
	"cmp"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// unseated is the license that an import makes, before it has an id or a site.
func (imported Imported) unseated() license.License {
	return license.License{ID: -1, Plan: imported.Plan, Quantity: 1, Limit: *cmp.Or(imported.Seats, &imported.Plan.Seats)}
}

// eachSeat calls take once for each site and product. Every site keeps its seat, even beyond the limit.
func (imported Imported) eachSeat(take func(site license.Site, product *catalog.Product, free bool)) {
	l := imported.unseated()
	seated := map[license.Seat]bool{}
	for _, site := range imported.Sites {
		for _, product := range l.Products(site.Product) {
			seat := license.Seat{Site: site.Site.Host, ProductID: product.ID}
			if seated[seat] {
				continue
			}
			seated[seat] = true
			if seat.Free = l.IsFreeFor(site.Site, product); seat.Free {
				l.Seats = append(l.Seats, seat)
			}
			take(site.Site, product, seat.Free)
		}
	}
}

// Usage gives how many seats the license's sites take, and how many it has.
func (imported Imported) Usage() (used, limit config.Seats) {
	l := imported.unseated()
	imported.eachSeat(func(_ license.Site, product *catalog.Product, free bool) {
		l.Seats = append(l.Seats, license.Seat{ProductID: product.ID, Free: free})
	})
	return config.Seats(l.SeatsUsed("")), l.Limit
}

func (tx *Tx) importedSites(row models.License, imported Imported) (activations []models.Activation) {
	l := tx.service.Describe(row, imported.Plan, nil)
	imported.eachSeat(func(site license.Site, product *catalog.Product, free bool) {
		activations = append(activations, tx.newActivation(l, product, license.Ask{Site: site}, free))
	})
	return activations
}
