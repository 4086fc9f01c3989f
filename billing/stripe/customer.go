package stripe

import (
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/internal/text"
	"keybridge/lifecycle/customer"
)

// person is a customer's details, wherever they appear.
type person struct {
	Email        string
	Name         string
	BusinessName string `json:"business_name"`
}

func (p person) buyer(owner id) customer.Buyer {
	return customer.Buyer{
		Account: string(owner.ref(fact.KindCustomer)), Email: customer.NormalEmail(p.Email),
		Name: text.Line(p.Name, 255), Organization: text.Line(p.BusinessName, 255),
	}
}

// account is what an invoice or a session tells about its customer, if it has the address.
func (p person) account(customer id, asOf time.Time) []fact.Fact {
	if customer == "" || p.Email == "" {
		return nil
	}
	return []fact.Fact{&fact.Account{Snapshot: customer.snapshot(fact.KindCustomer, asOf), Buyer: p.buyer(customer)}}
}

type customerObject struct {
	ID id
	person
}

func (c *customerObject) read(seen sighting) (billing.Reading, error) {
	account := &fact.Account{Snapshot: c.ID.snapshot(fact.KindCustomer, seen.at), Buyer: c.buyer(c.ID)}
	return billing.Reading{Facts: []fact.Fact{account}}, nil
}
