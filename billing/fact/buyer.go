package fact

import (
	"cmp"
	"slices"
	"time"

	"keybridge/lifecycle/customer"
)

// Account is the newest known state of a customer's account in a store.
type Account struct {
	Snapshot
	Buyer     customer.Buyer `json:"buyer"`
	CreatedAt *time.Time     `json:"created_at,omitempty"` // tells it from another account that got the same id
}

func (a *Account) outranks(*Account) (decided, wins bool) { return false, false }
func (a *Account) mayHaveLicense() bool                   { return false }
func (a *Account) refersTo() []Ref                        { return nil }

// An address that was once known is better than none.
func (a *Account) remember(other *Account) {
	if a.Buyer.Email == "" {
		a.Buyer.Email = other.Buyer.Email
	}
	a.CreatedAt = cmp.Or(a.CreatedAt, other.CreatedAt)
}

// BuyerOf gives the person whom an order, subscription or account names, with the time of those details.
// Any other fact gives the zero Buyer.
func BuyerOf(f Fact) (buyer customer.Buyer) {
	switch f := f.(type) {
	case *Order:
		buyer = f.Buyer
		buyer.AsOf, buyer.Since = f.CreatedAt, f.CreatedAt
	case *Subscription:
		buyer = f.Buyer
		buyer.AsOf, buyer.Since = f.AsOf, f.StartedAt
	case *Account:
		buyer = f.Buyer
		buyer.Account, buyer.AsOf, buyer.FromAccount = string(f.Ref), f.AsOf, true
	}
	return buyer
}

// withoutBuyer gives a copy of the fact that keeps only the buyer's account.
func withoutBuyer(f Fact) Fact {
	switch f := f.(type) {
	case *Order:
		erased := *f
		erased.Buyer = customer.Buyer{Account: f.Buyer.Account}
		return &erased
	case *Subscription:
		erased := *f
		erased.Buyer = customer.Buyer{Account: f.Buyer.Account}
		return &erased
	case *Account:
		return &Account{Snapshot: f.Snapshot, CreatedAt: f.CreatedAt, Buyer: customer.Buyer{Account: f.Buyer.Account}}
	}
	return f
}

// Forget erases the buyer's details from a fact, for good.
func (s *Set) Forget(ref Ref) {
	s.Update(ref, func(e *Entry) { e.Fact, e.Erased = withoutBuyer(e.Fact), true })
}

// isErased also knows a new renewal of an erased subscription, because the store goes on sending the buyer's details.
func (s *Set) isErased(f Fact) bool {
	if entry, known := s.entries[f.About()]; known {
		return entry.Erased
	}
	o, isOrder := f.(*Order)
	return isOrder && slices.ContainsFunc(o.Subscriptions(), func(ref Ref) bool { return s.entries[ref].Erased })
}
