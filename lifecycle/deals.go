package lifecycle

import (
	"context"
	"crypto/sha256"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/internal/phrase"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// IssueForDeal creates licenses that have no owner until they are claimed, and gives their ids. Their term waits for that, or for their first use.
func (tx *Tx) IssueForDeal(deal string, plan *catalog.Plan, term config.Term, count int) ([]int64, error) {
	var lastCustomer, lastLicense int64
	err := tx.db.Raw("SELECT (SELECT COALESCE(MAX(id), 0) FROM kb_customers), (SELECT COALESCE(MAX(id), 0) FROM kb_entitlements)").
		Row().Scan(&lastCustomer, &lastLicense)
	if err != nil {
		return nil, err
	}
	if term == config.Lifetime {
		term = ""
	}
	var issued newLicenses
	// Each has a blank customer of its own, so that nothing done to one owner reaches a whole deal.
	ids, owners, keys := make([]int64, count), make([]models.Customer, count), make([]models.DealKey, count)
	for i := range count {
		ids[i] = lastLicense + int64(i) + 1
		owners[i] = models.Customer{ID: lastCustomer + int64(i) + 1, DetailsAt: tx.Now}
		keys[i] = models.DealKey{LicenseID: ids[i], Deal: deal, WaitingTerm: term}
		err := issued.add(tx, occasion{cause: tx.why.cause, tell: license.WebhooksOnly},
			models.Entitlement{ID: ids[i], CustomerID: owners[i].ID, Granted: true, ExpiryPinned: true},
			license.Terms{Plan: plan, Quantity: 1, Paid: true}, license.NewKey(plan.Product.KeyPrefix))
		if err != nil {
			return nil, err
		}
	}
	if err := models.Insert(tx.db, owners); err != nil {
		return nil, err
	}
	if err := issued.insert(tx); err != nil {
		return nil, err
	}
	return ids, models.Insert(tx.db, keys)
}

// ErrUnclaimable is the one answer for every key that cannot be claimed, so that it tells nothing about a key.
func ErrUnclaimable() error {
	return license.RefuseCustomer(license.CodeConflict, phrase.New("This key cannot be claimed. It may be mistyped, or have an owner already. Please check it, or contact the shop."))
}

// Claimable reports whether a license is a deal's, has never had an owner, and is neither held nor cancelled.
func (s *Service) Claimable(ctx context.Context, id int64) (bool, error) {
	return claimable(s.db.Read(ctx), id)
}

func claimable(db *gorm.DB, id int64) (bool, error) {
	key, err := models.Find[models.DealKey](db.Where("license_id = ? AND claimed = ?", id, false).
		Where("EXISTS (SELECT 1 FROM kb_licenses WHERE id = ? AND held = ? AND status <> ?)", id, false, license.Cancelled))
	return key != nil, err
}

// Claim gives the license of a deal's key to someone who has proved their address. Claiming one's own license changes nothing.
func (s *Service) Claim(ctx context.Context, keyID [sha256.Size]byte, email string) error {
	return s.Write(ctx, string(license.ByCustomer), func(tx *Tx) error {
		row, err := models.Find[models.License](tx.db.Select("id").Where("key_hash = ?", keyID[:]))
		if err != nil {
			return err
		}
		if row == nil {
			return ErrUnclaimable()
		}
		l, err := tx.lock(row.ID)
		if err != nil {
			return err
		}
		if owner, err := tx.ownerOf(l.ID); err != nil || owner.Email != "" && customer.SameAddress(owner.Email, email) {
			return err
		}
		return l.claim(email)
	})
}

func (l *locked) claim(email string) error {
	free, err := claimable(l.tx.db, l.ID)
	if err != nil {
		return err
	}
	if !free {
		return ErrUnclaimable()
	}
	buyer, err := l.tx.guest(customer.Buyer{Email: email})
	if err != nil {
		return err
	}
	if err := l.beginTerm(); err != nil {
		return err
	}
	l.log(license.EventChanged, claimed)
	return l.tx.storeOwner(l.ID, buyer.ID)
}

// resolvePaidUnclaimed closes the alerts about what the new owner of a deal's key has paid for it. Those about other payers stay.
func (tx *Tx) resolvePaidUnclaimed(licenseID int64) error {
	var payments []struct{ Subject, Payer, Owner string }
	err := tx.db.Raw(`SELECT p.id AS subject, payer.email AS payer, holder.email AS owner FROM kb_deal_keys k
		JOIN kb_purchases p ON p.license_id = k.license_id JOIN kb_customers payer ON payer.id = p.buyer_id
		JOIN kb_entitlements e ON e.id = k.license_id JOIN kb_customers holder ON holder.id = e.customer_id
		WHERE k.license_id = ?`, licenseID).Scan(&payments).Error
	for _, p := range payments {
		if err == nil && customer.SameAddress(p.Payer, p.Owner) {
			err = tx.Resolve(alert.Key{Kind: alert.UnclaimedKeyPaid, Subject: p.Subject})
		}
	}
	return err
}

// BeginTerm begins the term of a deal's key that is used without a site, as for a download.
func (s *Service) BeginTerm(ctx context.Context, cause string, used license.License) error {
	if used.ExpiresAt != nil {
		return nil
	}
	if key, err := waitingKey(s.db.Read(ctx), used.ID); key == nil {
		return err
	}
	return s.transact(ctx, cause, func(tx *Tx) error {
		l, err := tx.lockFor(used)
		if err != nil {
			return err
		}
		return l.beginTerm()
	})
}

func waitingKey(db *gorm.DB, id int64) (*models.DealKey, error) {
	return models.Find[models.DealKey](db.Where("license_id = ? AND waiting_term <> ''", id))
}

// beginTerm gives a deal's key its expiry, if that is still waiting. It leaves any other license alone.
func (l *locked) beginTerm() error {
	if l.ExpiresAt != nil || l.Status == license.Cancelled {
		return nil
	}
	key, err := waitingKey(l.tx.db, l.ID)
	if key == nil {
		return err
	}
	l.ExpiresAt = new(key.WaitingTerm.Add(l.tx.Now, 1))
	l.log(license.EventChanged, "The term has begun. Expiry %s.", expiryText(l.ExpiresAt))
	if err := l.pinExpiry(); err != nil {
		return err
	}
	return l.settle()
}
