package lifecycle

import (
	"cmp"
	"fmt"
	"slices"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Apply makes the changes that billing has decided, in their order. New licenses are inserted together.
func (tx *Tx) Apply(changes ...license.Change) error {
	keys, err := tx.keysFor(changes)
	if err != nil {
		return err
	}
	var issued newLicenses
	for _, change := range changes {
		why := occasion{cause: cmp.Or(change.Cause, tx.why.cause), tell: change.Tell}
		if issued.has(change.ID) {
			if err := issued.insert(tx); err != nil {
				return err
			}
		}
		switch change.Action {
		case license.Issue:
			err = issued.add(tx, why, models.Entitlement{ID: change.ID, CustomerID: change.OwnerID}, change.Terms, keys[change.ID])
		case license.SetTerms:
			err = tx.setTerms(why, change)
		case license.HandOver:
			err = tx.handOver(why, change.ID, change.OwnerID)
		case license.RequirePayment:
			err = tx.db.Model(&models.Entitlement{ID: change.ID}).Update("granted", false).Error
		}
		if err != nil {
			return err
		}
	}
	return issued.insert(tx)
}

// newLicenses are issued, and have yet to be inserted.
type newLicenses struct {
	entitlements []models.Entitlement
	licenses     []models.License
}

func (n *newLicenses) has(id int64) bool {
	return slices.ContainsFunc(n.licenses, func(l models.License) bool { return l.ID == id })
}

// add gives an entitlement, which has its id, a code and a license with the key.
func (n *newLicenses) add(tx *Tx, why occasion, entitlement models.Entitlement, terms license.Terms, key string) (err error) {
	if entitlement.Code, err = tx.nextCode(); err != nil {
		return err
	}
	entitlement.PinnedPlanID = terms.Plan.ID

	l := &locked{tx: tx, why: why, License: models.License{ID: entitlement.ID, NeverPaid: true, IssuedAt: tx.Now}}
	l.take(terms)
	tx.service.setKey(&l.License, key)
	switch {
	case license.HasEnded(l.ExpiresAt, tx.Now):
		l.Status, l.ReleasePending = license.Expired, true
	case l.NeverPaid:
		l.Status = license.Trial
	default:
		l.Status = license.Active
	}
	tx.log(why, models.Event{
		LicenseID: l.ID, Type: license.EventCreated, NewStatus: l.Status,
		Detail: fmt.Sprintf("Key %s for %s, plan %s. Expiry %s.", l.KeyMask, terms.Plan.Product.Slug, terms.Plan.Slug, expiryText(l.ExpiresAt)),
	})
	for _, owner := range terms.Holds {
		if err := l.placeHold(owner); err != nil {
			return err
		}
	}
	err = l.advance()
	n.entitlements, n.licenses = append(n.entitlements, entitlement), append(n.licenses, l.License)
	return err
}

func (n *newLicenses) insert(tx *Tx) error {
	entitlements, licenses := n.entitlements, n.licenses
	*n = newLicenses{}
	if err := models.Insert(tx.db, entitlements); err != nil {
		return err
	}
	if err := models.Insert(tx.db, licenses); err != nil {
		return err
	}
	ids := make([]int64, len(licenses))
	for i, l := range licenses {
		ids[i] = l.ID
	}
	return tx.indexOwners(ids...)
}

// issue creates a license that no payment is behind, and gives its id.
func (tx *Tx) issue(entitlement models.Entitlement, terms license.Terms) (int64, error) {
	if err := tx.db.Raw("SELECT COALESCE(MAX(id), 0) + 1 FROM kb_entitlements").Scan(&entitlement.ID).Error; err != nil {
		return 0, err
	}
	var issued newLicenses
	if err := issued.add(tx, tx.why, entitlement, terms, license.NewKey(terms.Plan.Product.KeyPrefix)); err != nil {
		return 0, err
	}
	return entitlement.ID, issued.insert(tx)
}

func (l *locked) take(terms license.Terms) {
	l.ProductID, l.PlanID = terms.Plan.Product.ID, terms.Plan.ID
	l.Quantity, l.ExtraSeats, l.ExpiresAt = terms.Quantity, terms.ExtraSeats, terms.ExpiresAt
	l.AutoRenews, l.AwaitsPayment, l.Subscription = terms.AutoRenews, terms.AwaitsPayment, terms.Subscription
	l.GraceUntil, l.ReviewAt, l.RenewsAt, l.BoughtUntil = terms.GraceUntil, terms.ReviewAt, terms.RenewsAt, terms.BoughtUntil
	l.NeverPaid = l.NeverPaid && !terms.Paid
	if terms.SeatOverride.Set {
		l.SeatOverride = terms.SeatOverride.Value
	}
}
