package app

import (
	"context"

	"gorm.io/gorm"

	"keybridge/lifecycle"
)

// EraseOwner erases the personal data of a license's owner from every part that keeps any. Their licenses keep working.
func (a *App) EraseOwner(ctx context.Context, cause string, licenseID int64) error {
	// A delivery that is still unread would bring the data back.
	if err := a.Inbox.Drain(ctx); err != nil {
		return err
	}
	person, err := a.Query.OwnerOf(ctx, licenseID)
	if err != nil {
		return err
	}
	facts, err := a.Billing.FactsOf(ctx, person)
	if err != nil {
		return err
	}
	deliveries, err := a.Inbox.Naming(ctx, person.Addresses)
	if err != nil {
		return err
	}
	forgetAll := func(db *gorm.DB, tx *lifecycle.Tx) error {
		for _, forget := range []func() error{
			func() error { return tx.Forget(person) },
			func() error { return a.Billing.Forget(db, tx, person, facts) },
			func() error { return a.Inbox.Forget(db, deliveries, facts) },
			func() error { return a.Mail.Forget(db, person.Addresses, person.Licenses) },
			func() error { return a.Outgoing.Forget(db, person.Licenses) },
			func() error { return a.Releases.Forget(db, person.Licenses) },
			func() error { return a.Passes.Forget(db, person.Addresses) },
		} {
			if err := forget(); err != nil {
				return err
			}
		}
		return nil
	}
	if err := a.Billing.Write(ctx, cause, forgetAll); err != nil {
		return err
	}
	return a.DB.Scrub(ctx)
}
