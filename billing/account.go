package billing

import "keybridge/lifecycle/customer"

// Account is the newest known state of a customer's account in a store.
type Account struct {
	Snapshot
	Buyer customer.Buyer `json:"buyer"`
}

func (a *Account) buyer() customer.Buyer {
	buyer := a.Buyer
	buyer.Account, buyer.AsOf, buyer.FromAccount = string(a.Ref), a.AsOf, true
	return buyer
}

func (a *Account) outranks(*Account) (decided, wins bool) { return false, false }
func (a *Account) hasGranted() bool                       { return false }
func (a *Account) mentions() []Ref                        { return nil }

// An address that was once known is better than none.
func (a *Account) remember(other *Account) {
	if a.Buyer.Email == "" {
		a.Buyer.Email = other.Buyer.Email
	}
}
