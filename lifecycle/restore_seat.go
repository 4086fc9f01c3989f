package lifecycle

import (
	"slices"
	"time"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Obstacle is why a released site cannot have its seat back.
type Obstacle string

// The obstacles.
const (
	IsBlocked      Obstacle = "blocked"
	IsActive       Obstacle = "active"
	NotIncluded    Obstacle = "not_included"
	NoSeat         Obstacle = "no_seat"
	OnOtherLicense Obstacle = "other_license"
)

// Text words the obstacle for an admin.
func (o Obstacle) Text() string {
	return map[Obstacle]string{
		IsBlocked:      "it is blocked",
		IsActive:       "it is active already",
		NotIncluded:    "its product is no longer part of the license",
		NoSeat:         "every seat is taken",
		OnOtherLicense: "it is active on another license",
	}[o]
}

// obstacleTo gives "" if a released activation can have its seat back.
func (s *seating) obstacleTo(a models.Activation, product *catalog.Product) Obstacle {
	l := s.at(a.Site)
	switch {
	case l.Blocked.Covers(a.Site):
		return IsBlocked
	case !slices.ContainsFunc(l.Products(""), func(part *catalog.Product) bool { return part.ID == product.ID }):
		return NotIncluded
	case isBack(l, a, product):
		return IsActive
	case !a.Free && s.used[product.ID] >= l.Limit:
		return NoSeat
	}
	return ""
}

// activeElsewhere matches the released activations whose site now has a seat on another license.
const activeElsewhere = `EXISTS (SELECT 1 FROM kb_activations other WHERE other.site = kb_activations.site
	AND other.product_id = kb_activations.product_id AND other.deactivated_at IS NULL)`

// restoreSites gives their seats back to the sites that were released for expiry at a time that turns out
// to have been paid for, as far as the seats allow. One that has since gone to another license stays there.
func (l *locked) restoreSites(paidSince time.Time) error {
	var released []models.Activation
	err := l.tx.db.Where("license_id = ? AND newest = ? AND released_by = ? AND deactivated_at > ?", l.ID, true, license.ByExpiry, paidSince).
		Where("NOT " + activeElsewhere).
		Order("last_seen_at DESC, id").Find(&released).Error
	if len(released) == 0 {
		return err
	}
	view, err := l.view()
	if err != nil || view.PastGrace(l.tx.Now) {
		return err
	}
	seats := seatingOf(view)
	for _, a := range released {
		product := l.tx.Catalog.ProductByID(a.ProductID)
		if seats.obstacleTo(a, product) != "" {
			continue
		}
		if err := l.restoreSeat(seats, product, a); err != nil {
			return err
		}
	}
	return nil
}

// isBack reports whether the site of a released activation has taken a seat under its host's other name.
func isBack(l license.License, a models.Activation, product *catalog.Product) bool {
	if l.WWW.ServesBothNames(a.ID) {
		l.WWW = license.OneSite
	}
	return l.HasSeat(a.Site, product.Slug)
}

func (l *locked) restoreSeat(seats *seating, product *catalog.Product, a models.Activation) error {
	view := seats.at(a.Site)
	if err := l.activateAgain(&view, product, a); err != nil {
		return err
	}
	seats.byHost[license.WithoutWWW(a.Site)] = view.Seats
	seats.count(license.Seat{Site: a.Site, ProductID: product.ID, Free: a.Free})
	return nil
}

// activateAgain makes a new activation of a released one. A seat from before KEYBRIDGE_STRIP_WWW was turned off
// is reopened instead, because a new one would serve only one of its host's names.
func (l *locked) activateAgain(view *license.License, product *catalog.Product, a models.Activation) error {
	if a.LicenseID != l.ID || view.WWW == license.OneSite || !view.WWW.ServesBothNames(a.ID) {
		ask := license.Ask{
			Site: license.Site{Host: a.Site, Origin: a.Origin}, Folder: a.Folder, Product: product.Slug,
			IP: a.IP, UserAgent: a.UserAgent, Fingerprint: a.Fingerprint, Software: a.Software(),
		}
		return l.takeSeat(view, product, ask, a.Free)
	}
	seat := &view.Seats[slices.IndexFunc(view.Seats, func(seat license.Seat) bool { return seat.ID == a.ID })]
	seat.ReleasedBy, seat.Free = "", a.Free
	l.seated(a, product)
	return l.tx.db.Model(&models.Activation{ID: a.ID}).Updates(map[string]any{"deactivated_at": nil, "released_by": "", "free": a.Free}).Error
}
