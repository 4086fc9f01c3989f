package lifecycle

import (
	"fmt"

	"keybridge/config"
	"keybridge/models"
)

// Issue creates an entitlement and its license, and gives their id.
func (tx *Tx) Issue(entitlement models.Entitlement, terms Terms) (int64, error) {
	l, err := tx.issue(entitlement, terms, nil)
	if err != nil {
		return 0, err
	}
	return l.ID, nil
}

func (tx *Tx) issue(entitlement models.Entitlement, terms Terms, override *config.Seats) (*locked, error) {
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
	tx.service.setKey(&l.License, newKey(terms.Plan.Product.KeyPrefix))
	switch {
	case lapsed(l.ExpiresAt, tx.Now):
		l.Status, l.ReleasePending = Expired, true
	case l.NeverPaid:
		l.Status = Trial
	default:
		l.Status = Active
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
