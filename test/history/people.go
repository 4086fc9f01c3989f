package history

import (
	"cmp"
	"fmt"

	"keybridge/test/testkit"
)

// person is a customer of both stores.
type person struct {
	account int    // in WooCommerce; 0 for a guest
	stripe  string // the id of their Stripe customer
	email   string
}

// meetPeople invents two to four customers, of whom some share an address.
func (p *player) meetPeople() {
	for n := range 2 + p.IntN(3) {
		who := &person{stripe: fmt.Sprint("cus_", n+1), email: fmt.Sprintf("person%d@example.com", n+1)}
		if p.chance(55) {
			who.account = n + 1
		}
		if n > 0 && p.chance(30) {
			who.email = p.people[0].email
		}
		p.people = append(p.people, who)
	}
}

// someone is mostly the first customer, so that one person's purchases meet.
func (p *player) someone() *person {
	if p.chance(50) {
		return p.people[0]
	}
	return pick(p, p.people...)
}

// typed is the address that a person gives at a checkout: their own, another's, a wrong one or none.
func (p *player) typed(who *person) string {
	if p.chance(86) {
		return who.email
	}
	return pick(p, pick(p, p.people...).email, "typo."+who.email, "")
}

func (p *player) wooBuyer(who *person) testkit.WooBuyer {
	buyer := testkit.WooBuyer{Account: who.account, Email: cmp.Or(p.typed(who), "-")}
	if p.chance(10) {
		buyer.Account = 0
	}
	return buyer
}

// changeAddress has a store tell of an account, mostly with a new address.
func (p *player) changeAddress() bool {
	if p.chance(50) {
		return false
	}
	who := p.someone()
	if p.chance(60) {
		who.email = pick(p, p.name("moved")+"@example.com", pick(p, p.people...).email)
	}
	email := who.email
	if p.chance(10) {
		email = ""
	}
	if who.account == 0 || len(p.plans) > 0 && p.chance(50) {
		p.tell("Stripe customer %s has the address %q", who.stripe, email)
		p.emit(testkit.StripeCustomer{ID: who.stripe, Email: email}.Updated(p.now))
		return true
	}
	p.tell("WooCommerce customer %d has the address %q", who.account, email)
	body := testkit.Object{"id": who.account, "email": email, "first_name": "Account", "last_name": "Holder", "date_modified_gmt": p.now.Format("2006-01-02T15:04:05")}
	p.Store.Save("customers", body)
	p.queueWoo("customer.updated", body)
	return true
}
