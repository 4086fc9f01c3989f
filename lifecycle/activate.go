package lifecycle

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/internal/phrase"
	"keybridge/internal/text"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Activate gives a site a seat in each product that it asks for, or in none, and gives the license
// as it then stands. A site that holds its seats keeps them and takes no more.
func (s *Service) Activate(ctx context.Context, cause string, l license.License, ask license.Ask) (license.License, error) {
	if ask.Site.Host == "" {
		return l, license.Refuse(license.CodeInvalidRequest, "A site is required.")
	}
	if !l.Covers(ask.Product) {
		return l, errUnknownKey()
	}
	if l.IsActiveOn(ask.Site.Host, ask.Product) && s.Validate(ctx, l, ask).Unlocks() {
		return l, nil
	}
	return s.seatAnd(ctx, cause, l, ask, func(*locked) error { return nil })
}

// seatAnd gives a site its seats, and does more in the same transaction. It notes the attempt, whatever comes of it.
func (s *Service) seatAnd(ctx context.Context, cause string, l license.License, ask license.Ask, more func(*locked) error) (license.License, error) {
	activated, err := s.seat(ctx, cause, l, ask, more)
	if err != nil {
		s.attempts.note(l, ask, err)
		return l, err
	}
	s.attempts.note(activated, ask, nil)
	s.sawSite(ctx, activated, ask, s.Now()) // it may have held some of these seats already
	return activated, nil
}

func (s *Service) seat(ctx context.Context, cause string, l license.License, ask license.Ask, more func(*locked) error) (activated license.License, err error) {
	// A blocked site may try without end, and must not keep the license's row from the others.
	if l.Blocked.Covers(ask.Site.Host) {
		return l, license.ErrBlocked()
	}
	err = s.transact(ctx, cause, func(tx *Tx) error {
		row, err := tx.lockFor(l)
		if err != nil {
			return err
		}
		if err := row.beginTerm(); err != nil {
			return err
		}
		if activated, err = row.view(); err != nil {
			return err
		}
		if err := row.activate(&activated, ask); err != nil {
			return err
		}
		if err := more(row); err != nil {
			return err
		}
		return row.settle()
	})
	return activated, err
}

func errUnknownKey() error {
	return license.RefuseCustomer(license.CodeLicenseInvalid, phrase.New("This license key is not valid for this product."))
}

func (row *locked) activate(l *license.License, ask license.Ask) error {
	if l.Blocked.Covers(ask.Site.Host) {
		return license.ErrBlocked()
	}
	switch license.Judge(*l, ask, row.tx.Now) {
	case license.Invalid:
		return errUnknownKey()
	case license.Revoked:
		return l.Revocation()
	case license.Lapsed:
		return license.RefuseCustomer(license.CodeExpired, phrase.New("This license has expired. Renew it to activate a site."))
	}
	for _, product := range l.Products(ask.Product) {
		if l.HasSeat(ask.Site.Host, product.Slug) {
			continue
		}
		free := l.IsFreeFor(ask.Site, product)
		switch {
		case l.ExpiredAt(row.tx.Now) && !l.IsReturning(ask, product.Slug):
			return license.RefuseCustomer(license.CodeExpired, phrase.New("This license has expired. Renew it to activate a new site."))
		case !free && config.Seats(l.SeatsUsed(product.Slug)) >= l.Limit:
			return errSeatLimit(l.Limit)
		}
		if err := row.takeSeat(l, product, ask, free); err != nil {
			return err
		}
	}
	return nil
}

func errSeatLimit(limit config.Seats) error {
	return license.RefuseCustomer(license.CodeSeatLimit, phrase.Count(int(limit),
		"The only seat of this license is taken. Release its site to use it here.",
		"All {count} seats of this license are taken. Release a site to use one here."))
}

func (tx *Tx) newActivation(l license.License, product *catalog.Product, ask license.Ask, free bool) models.Activation {
	runs := l.SoftwareFor(ask)
	return models.Activation{
		Code: newActivationCode(), LicenseID: l.ID, ProductID: product.ID,
		Site: ask.Site.Host, Newest: new(true), Origin: ask.Site.Origin, Folder: ask.Folder, Free: free,
		IP: text.Line(ask.IP, 64), UserAgent: text.Line(ask.UserAgent, 500), Fingerprint: l.FingerprintFor(product, ask),
		ActivatedAt: tx.Now, LastSeenAt: tx.Now,
		ProductVersion: runs.Product, ClientVersion: runs.Client, WPVersion: runs.WordPress, PHPVersion: runs.PHP,
	}
}

// newActivationCode starts with the real time, so that new codes land at the end of their index and not all over it.
func newActivationCode() string {
	return "act_" + strconv.FormatInt(time.Now().Unix(), 36) + strings.ToLower(rand.Text()[:16])
}

func (row *locked) takeSeat(l *license.License, product *catalog.Product, ask license.Ask, free bool) error {
	activation, err := row.storeSeat(l, product, ask, free)
	if err != nil || ask.Site.IsRelative() {
		return err
	}
	return row.flagConflict(activation, product, ask.Leaving)
}

func (row *locked) storeSeat(l *license.License, product *catalog.Product, ask license.Ask, free bool) (models.Activation, error) {
	tx, activation := row.tx, row.tx.newActivation(*l, product, ask, free)
	if i := slices.IndexFunc(l.Seats, func(s license.Seat) bool { return s.Site == ask.Site.Host && s.ProductID == product.ID }); i >= 0 {
		if err := tx.db.Model(&models.Activation{ID: l.Seats[i].ID}).Update("newest", nil).Error; err != nil {
			return activation, err
		}
		l.Seats = slices.Delete(l.Seats, i, i+1)
	}
	if err := tx.db.Create(&activation).Error; err != nil {
		return activation, err
	}
	l.Seats = append(l.Seats, SeatOf(activation))
	row.seated(activation, product)
	return activation, tx.indexSites(activation)
}

// seated logs that a site has its seat. One that returns during grace is due for release when that ends.
func (row *locked) seated(activation models.Activation, product *catalog.Product) {
	row.ReleasePending = row.Status == license.Expired
	row.tx.log(row.why, models.Event{
		LicenseID: row.ID, Type: license.EventActivated, ActivationID: &activation.ID,
		Detail: fmt.Sprintf("%s, for %s.", activation.Site, product.Slug),
	})
}

// flagConflict alerts when the site is also active on another license. That is no reason
// to refuse it: the customer may simply have bought again.
func (row *locked) flagConflict(activation models.Activation, product *catalog.Product, leaving int64) error {
	tx := row.tx
	other, err := models.Find[models.Activation](tx.db.Order("id DESC").Where(
		"site = ? AND product_id = ? AND license_id NOT IN (?, ?) AND deactivated_at IS NULL", activation.Site, product.ID, row.ID, leaving))
	if other == nil {
		return err
	}
	older, newer := min(row.ID, other.LicenseID), max(row.ID, other.LicenseID)
	olderName, err := tx.nameOf(older)
	if err != nil {
		return err
	}
	newerName, err := tx.nameOf(newer)
	if err != nil {
		return err
	}
	return tx.Raise(alert.Alert{
		Kind: AlertSiteConflict, Subject: fmt.Sprintf("%s %d %d", activation.Site, older, newer), LicenseID: row.ID,
		Message: fmt.Sprintf("%s is active for %s on two licenses, %s and %s. Release it from the one that it no longer uses.",
			activation.Site, product.Name, olderName, newerName),
	})
}
