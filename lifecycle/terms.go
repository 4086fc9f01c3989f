package lifecycle

import (
	"slices"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// setTerms moves a license to match its terms, by legal transitions.
func (tx *Tx) setTerms(why occasion, change license.Change) error {
	l, err := tx.lock(change.ID)
	if err != nil || l.Status == license.Cancelled {
		return err
	}
	l.why = why
	// An expiry that the job has not come to yet belongs in the history before this change.
	if err := l.settle(); err != nil {
		return err
	}
	if change.Terms.Revoked {
		if err := l.cancel(license.ByRefund); err != nil {
			return err
		}
		return l.settle()
	}

	l.takeAndLog(change)
	if err := l.matchHolds(change.Terms.Holds); err != nil {
		return err
	}
	if err := l.settle(); err != nil || change.PaidSince == nil {
		return err
	}
	if err := l.restoreSites(*change.PaidSince); err != nil {
		return err
	}
	return l.settle()
}

// dateMoved ends the detail of the event for a date that was changed in the shop.
const dateMoved = "The date was changed in the shop, without a payment."

// IsDateMove reports whether an event tells that the shop moved a subscription's date, and nothing was paid.
func IsDateMove(event models.Event) bool {
	return event.Type == license.EventChanged && strings.HasSuffix(event.Detail, dateMoved)
}

// takeAndLog sets new terms, with events that say what they mean to the customer.
func (l *locked) takeAndLog(change license.Change) {
	terms := change.Terms
	longer := l.ExpiresAt != nil && (terms.ExpiresAt == nil || terms.ExpiresAt.After(*l.ExpiresAt))
	larger := terms.Seats() > l.tx.Catalog.Plan(l.PlanID).Seats.Times(l.Quantity).Plus(l.ExtraSeats)
	promoted := l.NeverPaid && terms.Paid
	l.take(terms)

	switch {
	case change.DateMoved && expiryText(l.saved.ExpiresAt) != expiryText(l.ExpiresAt):
		l.logTerms(license.EventChanged, dateMoved)
	case !change.NewPayment:
		l.logTerms(license.EventChanged, change.Note)
	case larger && longer && !promoted:
		// Those who listen for either kind of event hear of it.
		l.logTerms(license.EventUpgraded, change.Note)
		l.log(license.EventRenewed, "Expiry from %s to %s.", expiryText(l.saved.ExpiresAt), expiryText(l.ExpiresAt))
	case longer, promoted:
		l.logTerms(license.EventRenewed, change.Note)
	case larger:
		l.logTerms(license.EventUpgraded, change.Note)
	default:
		l.logTerms(license.EventChanged, change.Note)
	}
}

// restoreSites gives their seats back to the sites that were released for expiry at a time that turns out
// to have been paid for, as far as the seats allow. One that has since gone to another license stays there.
func (l *locked) restoreSites(paidSince time.Time) error {
	var released []models.Activation
	err := l.tx.db.Where("license_id = ? AND newest = ? AND released_by = ? AND deactivated_at > ?", l.ID, true, license.ByExpiry, paidSince).
		Where(`NOT EXISTS (SELECT 1 FROM kb_activations other WHERE other.site = kb_activations.site
			AND other.product_id = kb_activations.product_id AND other.deactivated_at IS NULL)`).
		Order("last_seen_at DESC, id").Find(&released).Error
	if len(released) == 0 {
		return err
	}
	view, err := l.view()
	if err != nil || view.PastGrace(l.tx.Now) {
		return err
	}
	for _, a := range released {
		product := l.tx.Catalog.ProductByID(a.ProductID)
		hasRoom := a.Free || config.Seats(view.SeatsUsed(product.Slug)) < view.Limit
		if !hasRoom || isBack(view, a, product) || !slices.Contains(view.Plan.Product.Parts, product) {
			continue
		}
		if err := l.restoreSeat(&view, product, a); err != nil {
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

// restoreSeat makes a new activation of a released one. A seat from before KEYBRIDGE_STRIP_WWW was turned off
// is reopened instead, because a new one would serve only one of its host's names.
func (l *locked) restoreSeat(view *license.License, product *catalog.Product, a models.Activation) error {
	if view.WWW == license.OneSite || !view.WWW.ServesBothNames(a.ID) {
		ask := license.Ask{
			Site: license.Site{Host: a.Site, Origin: a.Origin}, Folder: a.Folder, Product: product.Slug,
			IP: a.IP, UserAgent: a.UserAgent, Fingerprint: a.Fingerprint, Software: a.Software(),
		}
		return l.takeSeat(view, product, ask, a.Free)
	}
	view.Seats[slices.IndexFunc(view.Seats, func(seat license.Seat) bool { return seat.ID == a.ID })].ReleasedBy = ""
	l.seated(a, product)
	return l.tx.db.Model(&models.Activation{ID: a.ID}).Updates(map[string]any{"deactivated_at": nil, "released_by": ""}).Error
}
