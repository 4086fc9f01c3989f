package lifecycle

import (
	"context"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// ResendKey asks, through the event log, for a license's key to be e-mailed to its owner.
// It refuses a license that is cancelled or has no address.
func (s *Service) ResendKey(ctx context.Context, cause string, id int64) error {
	return s.transact(ctx, cause, func(tx *Tx) error {
		l, err := tx.lock(id)
		if err != nil {
			return err
		}
		var owner models.Customer
		err = tx.db.Where("id = (?)", l.entitlement().Select("customer_id")).Take(&owner).Error
		switch {
		case err != nil:
			return err
		case l.Status == license.Cancelled:
			return license.Refuse(license.CodeConflict, "This license is cancelled, so its key is of no use; issue a new one.")
		case owner.Email == "":
			return license.Refuse(license.CodeConflict, "This license's owner has no e-mail address; set one, and the key goes there.")
		}
		l.log(license.EventKeyResent, "Key %s is e-mailed to its owner again.", l.KeyMask)
		return nil
	})
}
