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
	"keybridge/internal/text"
	"keybridge/models"
)

// Activate gives a site a seat in each product that it asks for, or in none, and gives the license
// as it then stands. A site that holds its seats keeps them and takes no more.
func (s *Service) Activate(ctx context.Context, cause string, l License, ask Ask) (License, error) {
	if ask.Site.Host == "" {
		return l, Refuse(CodeInvalidRequest, "A site is required.")
	}
	if !l.Covers(ask.Product) {
		return l, errUnknownKey()
	}
	if l.IsActiveOn(ask.Site.Host, ask.Product) && s.Validate(ctx, l, ask).Unlocks() {
		return l, nil
	}
	var activated License
	err := s.transact(ctx, cause, func(tx *Tx) error {
		row, err := tx.lockFor(l)
		if err != nil {
			return err
		}
		if activated, err = row.view(); err != nil {
			return err
		}
		if err := row.activate(&activated, ask); err != nil {
			return err
		}
		return row.settle()
	})
	if err != nil {
		return l, err
	}
	s.sawSite(ctx, activated, ask, s.Now()) // it may have held some of these seats already
	return activated, nil
}

func errUnknownKey() error {
	return Refuse(CodeLicenseInvalid, "This license key is not valid for this product.")
}

func (row *locked) activate(l *License, ask Ask) error {
	switch Judge(*l, ask, row.tx.Now) {
	case Invalid:
		return errUnknownKey()
	case Revoked:
		if row.Status == Cancelled {
			return Refuse(CodeLicenseInvalid, "This license has been cancelled.")
		}
		return Refuse(CodeLicenseInvalid, "This license is suspended.")
	case Lapsed:
		return Refuse(CodeExpired, "This license has expired. Renew it to activate a site.")
	}
	for _, product := range l.products(ask.Product) {
		if l.HasSeat(ask.Site.Host, product.Slug) {
			continue
		}
		free := l.isFreeFor(ask.Site, product)
		switch {
		case l.ExpiredAt(row.tx.Now):
			return Refuse(CodeExpired, "This license has expired. Renew it to activate a new site.")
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
	if limit == 1 {
		return Refuse(CodeSeatLimit, "The only seat of this license is taken. Deactivate its site to use it here.")
	}
	return Refuse(CodeSeatLimit, "All %d seats of this license are taken. Deactivate a site to use one here.", int(limit))
}

// isFreeFor reports whether the site would be one of the license's free staging sites.
func (l License) isFreeFor(site Site, product *Product) bool {
	own := l.Plan.Product
	if !product.FreeStaging && !own.FreeStaging || !site.IsStaging(slices.Concat(product.StagingHosts, own.StagingHosts)) {
		return false
	}
	others := map[string]bool{}
	for _, seat := range l.seats {
		if seat.Free && seat.ReleasedBy == "" && seat.Site != site.Host {
			others[seat.Site] = true
		}
	}
	return len(others) < freeStagingSites
}

// fingerprintFor gives what may be stored of the fingerprint that a client sent.
func (l License) fingerprintFor(product *Product, ask Ask) string {
	if !product.Fingerprint && !l.Plan.Product.Fingerprint {
		return ""
	}
	return text.Line(ask.Fingerprint, 255)
}

func (tx *Tx) newActivation(l License, product *Product, ask Ask, free bool) models.Activation {
	return models.Activation{
		Code: newActivationCode(), LicenseID: l.ID, ProductID: product.ID,
		Site: ask.Site.Host, Newest: new(true), Origin: ask.Site.Origin, Free: free,
		IP: text.Line(ask.IP, 64), UserAgent: text.Line(ask.UserAgent, 500), Fingerprint: l.fingerprintFor(product, ask),
		ActivatedAt: tx.Now, LastSeenAt: tx.Now,
	}
}

// newActivationCode starts with the real time, so that new codes land at the end of their index and not all over it.
func newActivationCode() string {
	return "act_" + strconv.FormatInt(time.Now().Unix(), 36) + strings.ToLower(rand.Text()[:16])
}

func (row *locked) takeSeat(l *License, product *Product, ask Ask, free bool) error {
	tx := row.tx
	if i := slices.IndexFunc(l.seats, func(s Seat) bool { return s.Site == ask.Site.Host && s.ProductID == product.ID }); i >= 0 {
		if err := tx.DB.Model(&models.Activation{ID: l.seats[i].ID}).Update("newest", nil).Error; err != nil {
			return err
		}
		l.seats = slices.Delete(l.seats, i, i+1)
	}
	activation := tx.newActivation(*l, product, ask, free)
	if err := tx.DB.Create(&activation).Error; err != nil {
		return err
	}
	l.seats = append(l.seats, seatOf(activation))
	tx.log(models.Event{
		LicenseID: l.ID, Type: EventActivated, ActivationID: &activation.ID,
		Detail: fmt.Sprintf("%s, for %s.", activation.Site, product.Slug),
	})
	if ask.Site.isLoopback() {
		return nil
	}
	return row.flagConflict(activation, product)
}

// flagConflict alerts when the site is also active on another license. That is no reason
// to refuse it: the customer may simply have bought again.
func (row *locked) flagConflict(activation models.Activation, product *Product) error {
	tx := row.tx
	other, err := models.Find[models.Activation](tx.DB.Order("id DESC").Where(
		"site = ? AND product_id = ? AND license_id <> ? AND deactivated_at IS NULL", activation.Site, product.ID, row.ID))
	if other == nil {
		return err
	}
	older, newer := min(row.ID, other.LicenseID), max(row.ID, other.LicenseID)
	olderName, err := tx.NameOf(older)
	if err != nil {
		return err
	}
	newerName, err := tx.NameOf(newer)
	if err != nil {
		return err
	}
	return tx.Raise(Alert{
		Kind: AlertSiteConflict, Subject: fmt.Sprintf("%s %d %d", activation.Site, older, newer), LicenseID: &row.ID,
		Message: fmt.Sprintf("%s is active for %s on two licenses, %s and %s. Deactivate it on the one that it no longer uses.",
			activation.Site, product.Name, olderName, newerName),
	})
}
