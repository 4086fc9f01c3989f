package lifecycle

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Return is what became of the sites that an admin asked back.
type Return struct {
	Sites    []string
	LeftOut  []LeftOut
	NeedsKey bool // they had their seats under another key
}

// LeftOut is a site that did not get back its seat, or in a bundle not all of them.
type LeftOut struct {
	Site string
	Why  Obstacle
}

// Release is the sites that lost their seats together, and have none now.
type Release struct {
	At    time.Time
	Sites int
}

// LastRelease tells what BringBack would find. It has no sites if there is nothing to bring back.
func (s *Service) LastRelease(ctx context.Context, l license.License) (Release, error) {
	released, err := lastReleased(s.db.Read(ctx), l)
	var release Release
	if len(released) == 0 {
		return release, err
	}
	sites, seats := map[string]bool{}, seatingOf(l)
	for _, a := range released {
		isBack := a.LicenseID != l.ID && seats.at(a.Site).HasSeat(a.Site, "")
		if !l.Blocked.Covers(a.Site) && !isBack {
			release.At, sites[a.Site] = *a.DeactivatedAt, true
		}
	}
	release.Sites = len(sites)
	return release, err
}

// lastReleased passes over sites that left by themselves or are blocked. A release whose sites are
// back stays the last one, so that asking twice does not reach the one before.
func lastReleased(db *gorm.DB, l license.License) ([]models.Activation, error) {
	// An order that is paid again after its refund gets another license, which the sites of the cancelled one may follow.
	var cancelled []int64
	err := db.Raw(`SELECT earlier.license_id FROM kb_purchases p JOIN kb_purchases earlier
		ON earlier.source = p.source AND earlier.line = p.line AND earlier.round < p.round
		WHERE p.license_id = ? AND earlier.license_id IS NOT NULL`, l.ID).Scan(&cancelled).Error
	if err != nil {
		return nil, err
	}
	var past []models.Activation
	err = db.Select("license_id", "site", "deactivated_at", "released_by").
		Where("license_id IN ? AND deactivated_at IS NOT NULL AND released_by <> ?", append(cancelled, l.ID), license.BySite).
		Where("license_id = ? OR released_by = ?", l.ID, license.ByRefund).
		Order("deactivated_at DESC, id DESC").Find(&past).Error
	last := slices.IndexFunc(past, func(a models.Activation) bool { return !l.Blocked.Covers(a.Site) })
	if err != nil || last < 0 {
		return nil, err
	}
	return releasedWith(db, past[last])
}

// releasedWith gives the sites that were seen last first, because the seats may not do for all.
func releasedWith(db *gorm.DB, one models.Activation) (released []models.Activation, err error) {
	err = db.Where("license_id = ? AND newest = ? AND deactivated_at = ? AND released_by = ?", one.LicenseID, true, one.DeactivatedAt, one.ReleasedBy).
		Order("last_seen_at DESC, id").Find(&released).Error
	return released, err
}

// BringBack gives their seats back to the sites of a license's last release, as far as it can.
// One that has since gone to another license stays there.
func (s *Service) BringBack(ctx context.Context, cause string, id int64) (back Return, err error) {
	err = s.Write(ctx, cause, func(tx *Tx) error {
		l, view, err := tx.lockForReturn(id)
		if err != nil {
			return err
		}
		released, err := lastReleased(tx.db, view)
		if err != nil {
			return err
		}
		if len(released) == 0 {
			return license.Refuse(license.CodeConflict, "There is no released site to bring back.")
		}
		moved, err := movedAway(tx.db, released[0])
		if err != nil {
			return err
		}
		back, err = l.bringBack(view, released, moved)
		return err
	})
	return back, err
}

// movedAway gives sorted ids.
func movedAway(db *gorm.DB, one models.Activation) (activationIDs []int64, err error) {
	err = db.Model(&models.Activation{}).Where("license_id = ? AND deactivated_at = ?", one.LicenseID, one.DeactivatedAt).
		Where(activeElsewhere).Pluck("id", &activationIDs).Error
	slices.Sort(activationIDs)
	return activationIDs, err
}

// BringBackSite gives the site of a past activation its seat back, and in a bundle the others that it lost with it.
func (s *Service) BringBackSite(ctx context.Context, cause, code string) (back Return, err error) {
	err = s.Write(ctx, cause, func(tx *Tx) error {
		past, err := findActivation(tx.db, code)
		if err != nil {
			return err
		}
		l, view, err := tx.lockForReturn(past.LicenseID)
		if err != nil {
			return err
		}
		released, err := releasedWith(tx.db.Where("site = ?", past.Site), *past)
		if err != nil {
			return err
		}
		if len(released) == 0 {
			return license.Refuse(license.CodeConflict, "%s is active, or has been since.", past.Site)
		}
		if back, err = l.bringBack(view, released, nil); err != nil || len(back.Sites) > 0 {
			return err
		}
		return license.Refuse(license.CodeConflict, "%s cannot come back: %s.", past.Site, back.LeftOut[0].Why.Text())
	})
	return back, err
}

// lockForReturn refuses a license on which the sites would not stay.
func (tx *Tx) lockForReturn(id int64) (*locked, license.License, error) {
	l, err := tx.lock(id)
	if err != nil {
		return nil, license.License{}, err
	}
	if err := l.settle(); err != nil {
		return nil, license.License{}, err
	}
	view, err := l.view()
	switch {
	case err != nil:
	case l.Status == license.Cancelled:
		err = errFinal()
	case view.PastGrace(tx.Now):
		err = license.Refuse(license.CodeConflict, "This license has expired. Extend it, and then bring its sites back.")
	}
	return l, view, err
}

func (l *locked) bringBack(view license.License, released []models.Activation, moved []int64) (back Return, err error) {
	seats := seatingOf(view)
	for _, a := range released {
		site, product := license.Site{Host: a.Site}, l.tx.Catalog.ProductByID(a.ProductID)
		a.Free = seats.isFreeFor(site, product)
		why := seats.obstacleTo(a, product)
		if _, hasMoved := slices.BinarySearch(moved, a.ID); why == "" && !site.IsRelative() && hasMoved {
			why = OnOtherLicense
		}
		if why != "" {
			back.LeftOut = append(back.LeftOut, LeftOut{Site: a.Site, Why: why})
			continue
		}
		if err := l.restoreSeat(seats, product, a); err != nil {
			return back, err
		}
		back.Sites = append(back.Sites, a.Site)
	}
	back.Sites, back.LeftOut = withoutRepeats(back.Sites), withoutRepeats(back.LeftOut)
	since, err := keySince(l.tx.db, l.ID)
	if err != nil {
		return back, err
	}
	back.NeedsKey = released[0].LicenseID != l.ID || !released[0].DeactivatedAt.After(since)
	return back, l.settle()
}

func withoutRepeats[T comparable](list []T) []T {
	seen := map[T]bool{}
	return slices.DeleteFunc(list, func(item T) bool {
		isRepeat := seen[item]
		seen[item] = true
		return isRepeat
	})
}
