package billing

import (
	"context"
	"errors"
	"fmt"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/query"
)

// AlertPortalFailed says that a store would not open its billing portal. Its subject is the store.
const AlertPortalFailed = "billing_portal_failed"

// PortalStore is a Store whose customers manage their subscriptions on a page that is opened for each visit.
type PortalStore interface {
	// OpenPortal gives an address that lets whoever has it manage all of an account's billing, for some minutes.
	OpenPortal(ctx context.Context, account fact.Ref, returnURL string) (string, error)
}

// PortalAccount gives the store account that pays for a license's running subscription, if the store has a portal and that
// account has the owner's address. Otherwise it gives "": anyone can pay for a license, and its owner must not see their billing.
func (s *Service) PortalAccount(ctx context.Context, l query.Record) (fact.Ref, error) {
	subscription := fact.Ref(l.Subscription)
	if _, hasPortal := s.Store(subscription.Store()).(PortalStore); !hasPortal || !s.online(subscription.Store()) {
		return "", nil
	}
	payer, err := ledger.PayerOf(s.db.Read(ctx), subscription)
	if payer == nil || payer.Account == nil || !customer.SameAddress(payer.Email, l.Customer.Email) {
		return "", err
	}
	return fact.Ref(*payer.Account), nil
}

// OpenPortal opens the portal of an account that PortalAccount gave. If the store refuses, an admin is told.
func (s *Service) OpenPortal(ctx context.Context, account fact.Ref, returnURL string) (string, error) {
	link, err := s.Store(account.Store()).(PortalStore).OpenPortal(ctx, account, returnURL)
	if err == nil || ctx.Err() != nil {
		return link, err
	}
	return "", errors.Join(err, s.licenses.Raise(ctx, alert.Alert{
		Kind: AlertPortalFailed, Subject: account.Store(), Recurs: true,
		Message: fmt.Sprintf("A customer could not manage their subscription: %s. Check that the API key may write to the customer portal, "+
			"and that the portal is set up in %s.", err, s.Title(account.Store())),
	}))
}
