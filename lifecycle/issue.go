package lifecycle

import (
	"fmt"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Issue creates an entitlement and its license, and gives their id.
func (tx *Tx) Issue(entitlement models.Entitlement, terms license.Terms) (int64, error) {
	l, err := tx.issue(entitlement, terms, nil)
	if err != nil {
		return 0, err
	}
	return l.ID, nil
}

func (tx *Tx) issue(entitlement models.Entitlement, terms license.Terms, override *config.Seats) (*locked, error) {
	code, err := tx.nextCode()
	if err != nil {
		return nil, err
	}
	entitlement.Code, entitlement.PinnedPlanID = code, terms.Plan.ID
	if err := tx.DB.Create(&entitlement).Error; err != nil {
		return nil, err
	}

	l := &locked{tx: tx, License: models.License{ID: entitlement.ID, NeverPaid: true, SeatOverride: override, IssuedAt: tx.Now}}
	l.take(terms)
	tx.service.setKey(&l.License, license.NewKey(terms.Plan.Product.KeyPrefix))
	switch {
	case license.HasEnded(l.ExpiresAt, tx.Now):
		l.Status, l.ReleasePending = license.Expired, true
	case l.NeverPaid:
		l.Status = license.Trial
	default:
		l.Status = license.Active
	}
	if err := tx.DB.Create(&l.License).Error; err != nil {
		return nil, err
	}
	l.saved = l.License
	tx.log(models.Event{
		LicenseID: l.ID, Type: EventCreated, NewStatus: l.Status,
		Detail: fmt.Sprintf("Key %s for %s, plan %s. Expiry %s.", l.KeyMask, terms.Plan.Product.Slug, terms.Plan.Slug, expiryText(l.ExpiresAt)),
	})
	for _, owner := range terms.Holds {
		if err := l.placeHold(owner); err != nil {
			return nil, err
		}
	}
	return l, l.settle()
}

// setKey stores a key in the only forms that the database may hold.
func (s *Service) setKey(row *models.License, key string) {
	row.KeyHash, row.KeySealed = license.HashKey(key), s.vault.Seal(key)
	row.KeyMask, row.KeyTail = license.MaskKey(key)
}
