package woocommerce

import (
	"cmp"

	"keybridge/billing/fact"
)

type customerRecord struct {
	record
	Email     word
	FirstName word `json:"first_name"`
	LastName  word `json:"last_name"`
}

func readCustomer(body []byte) (fact.Fact, error) {
	var c customerRecord
	if err := decode(body, &c); err != nil {
		return nil, err
	}
	snapshot, err := c.snapshot(fact.KindCustomer)
	if err != nil {
		return nil, err
	}
	buyer := c.buyer(c.ID)
	buyer.Email, buyer.Name = address(c.Email), cmp.Or(buyer.Name, (c.FirstName+" "+c.LastName).line(255))
	return &fact.Account{Snapshot: snapshot, Buyer: buyer, CreatedAt: firstDate(c.Created)}, nil
}
