package billing

import (
	"context"
	"strconv"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
)

// Edit changes a license for an admin: all of the edit, or none. What it sets outlasts the payments known so far.
func (s *Service) Edit(ctx context.Context, cause string, id int64, edit lifecycle.Edit) error {
	return s.Write(ctx, cause, func(db *gorm.DB, tx *lifecycle.Tx) error { return s.editIn(db, tx, id, edit) })
}

// ForeseeEdit is the dry run of Edit.
func (s *Service) ForeseeEdit(ctx context.Context, id int64, edit lifecycle.Edit) (license.Lockout, error) {
	return s.licenses.Foresee(ctx, id, func(db *gorm.DB, tx *lifecycle.Tx) error { return s.editIn(db, tx, id, edit) })
}

func (s *Service) editIn(db *gorm.DB, tx *lifecycle.Tx, id int64, edit lifecycle.Edit) error {
	pinned, err := tx.Edit(id, edit)
	if err != nil {
		return err
	}
	return s.overrule(db, tx, id, pinned)
}

func (s *Service) overrule(db *gorm.DB, tx *lifecycle.Tx, id int64, pinned lifecycle.Pinned) (err error) {
	if pinned != (lifecycle.Pinned{}) {
		_, err = s.Run(db, tx, rules.Overrule{LicenseID: id, Expiry: pinned.Expiry, Plan: pinned.Plan, Limit: pinned.ImportedLimit})
	}
	return err
}

// GiveDays adds days to licenses that expire, inside Write. They stay on top of whatever is paid later.
func (s *Service) GiveDays(db *gorm.DB, tx *lifecycle.Tx, cause string, days int, ids []int64) error {
	if err := tx.RecordGifts(days, ids); err != nil {
		return err
	}
	_, err := s.Run(db, tx, rules.Given{Licenses: ids, Days: days, Cause: cause})
	return err
}

// PlaceAddon gives the add-on that an alert is about to the license that an admin picked.
func (s *Service) PlaceAddon(ctx context.Context, cause string, alertID, licenseID int64) error {
	return s.Write(ctx, cause, func(db *gorm.DB, tx *lifecycle.Tx) error {
		subject, err := ledger.AlertSubject(db, alertID, rules.AlertUnplacedAddon)
		if err != nil {
			return err
		}
		purchaseID, err := strconv.ParseInt(subject, 10, 64)
		if err != nil {
			return license.Refuse(license.CodeNotFound, "Alert %d is not about an add-on that waits for a license.", alertID)
		}
		_, err = s.Run(db, tx, rules.PlaceAddon{PurchaseID: purchaseID, LicenseID: licenseID, Cause: cause})
		return err
	})
}

// FactsOf finds the orders, subscriptions and accounts of a person, paid or not.
func (s *Service) FactsOf(ctx context.Context, person lifecycle.Person) ([]fact.Ref, error) {
	return ledger.FactsNaming(s.db.Read(ctx), person.Customers, person.Accounts, person.Addresses)
}

// Forget erases the buyer's details from facts, for good, inside Write.
func (s *Service) Forget(db *gorm.DB, tx *lifecycle.Tx, person lifecycle.Person, refs []fact.Ref) error {
	_, err := s.Run(db, tx, rules.Forget{Refs: refs, Customers: person.Customers})
	return err
}
