package app

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/lifecycle"
)

// EraseOwner erases the personal data of a license's owner from every part that keeps any. Their licenses keep working.
func (a *App) EraseOwner(ctx context.Context, cause string, licenseID int64) error {
	_, err := a.erase(ctx, cause, func() (lifecycle.Person, error) { return a.Query.OwnerOf(ctx, licenseID) })
	return err
}

// EraseCustomer is EraseOwner for a customer, who may have no license left.
func (a *App) EraseCustomer(ctx context.Context, cause string, customerID int64) error {
	_, err := a.erase(ctx, cause, func() (lifecycle.Person, error) {
		found, err := a.Query.Customer(ctx, customerID)
		return found.Person, err
	})
	return err
}

// EraseAddress is EraseOwner for whoever has an address, with or without a license. It reports whether any order or customer had it.
func (a *App) EraseAddress(ctx context.Context, cause, email string) (bool, error) {
	return a.erase(ctx, cause, func() (lifecycle.Person, error) { return a.Query.PersonAt(ctx, email) })
}

func (a *App) erase(ctx context.Context, cause string, find func() (lifecycle.Person, error)) (known bool, err error) {
	// A delivery that is still unread would bring the data back.
	if err := a.Inbox.Drain(ctx); err != nil {
		return false, err
	}
	person, err := find()
	if err != nil {
		return false, err
	}
	facts, err := a.Billing.FactsOf(ctx, person)
	if err != nil {
		return false, err
	}
	return len(person.Customers)+len(facts) > 0, a.forget(ctx, cause, person, facts)
}

func (a *App) forget(ctx context.Context, cause string, person lifecycle.Person, facts []fact.Ref) error {
	deliveries, err := a.Inbox.Naming(ctx, person.Addresses)
	if err != nil {
		return err
	}
	// Only what is harmless to a stranger goes for a former address.
	everUsed := slices.Concat(person.Addresses, person.Former)
	forgetAll := func(db *gorm.DB, tx *lifecycle.Tx) error {
		for _, forget := range []func() error{
			func() error { return tx.Forget(person) },
			func() error { return a.Billing.Forget(db, tx, person, facts) },
			func() error { return a.Inbox.Forget(db, deliveries, facts) },
			func() error { return a.Mail.Forget(db, person.Addresses, person.Licenses) },
			func() error { return a.Mail.ForgetSent(db, person.Customers) },
			func() error { return a.Brand.Forget(db, everUsed) },
			func() error { return a.Outgoing.Forget(db, person.Licenses) },
			func() error { return a.Releases.Forget(db, person.Licenses) },
			func() error { return a.Passes.Forget(db, everUsed) },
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
