// Package customer says who a buyer is, and how what a store says changes their details.
package customer

import (
	"cmp"
	"strings"
	"time"

	"keybridge/internal/text"
)

// Buyer is what a store or a form says about a person.
type Buyer struct {
	Account      string `json:"account,omitempty"` // empty for a guest
	Email        string `json:"email,omitempty"`
	Name         string `json:"name,omitempty"`
	Organization string `json:"organization,omitempty"`

	AsOf        time.Time `json:"-"` // newer details replace an account's older ones
	Since       time.Time `json:"-"` // when the order or subscription was made
	FromAccount bool      `json:"-"` // Email is the account's own address, not one typed at a checkout
}

// Customer is one store account, or everyone who gave one address without an account.
// It has the fields of models.Customer, so that each converts to the other.
type Customer struct {
	ID                int64
	Account           *string    // the store's name for the account
	GuestEmail        *string    // set without an account, so that an address has one such customer
	Email             string     // lower case; empty if the purchase had none
	EmailFromAccount  bool       // a billing address no longer changes Email
	EmailAt           *time.Time // when the order that Email comes from was made
	CorrectedFrom     string     // the store's address for the account, if an admin has replaced that
	Name              string
	Organization      string
	OrganizationLower string
	DetailsAt         time.Time // when the store knew these details
}

// New gives the customer of a buyer who has none yet. With takes in their details.
func New(buyer Buyer) Customer {
	c := Customer{DetailsAt: time.Unix(0, 0).UTC()}
	if email := NormalEmail(buyer.Email); buyer.Account != "" {
		c.Account = &buyer.Account
	} else if email != "" {
		c.GuestEmail = &email
	}
	return c
}

// With gives the customer with their details brought up to date.
func (c Customer) With(buyer Buyer) Customer {
	buyer.Email, buyer.Name, buyer.Organization = NormalEmail(buyer.Email), text.Line(buyer.Name, 255), text.Line(buyer.Organization, 255)
	switch {
	case c.Account == nil:
		// Anyone can type a guest's address, so a guest's details are never replaced.
		c.Email = cmp.Or(c.Email, buyer.Email)
		c.fillIn(buyer)
	case buyer.FromAccount:
		c.takeAccount(buyer)
	default:
		c.takeOrder(buyer)
	}
	c.OrganizationLower = text.Line(strings.ToLower(c.Organization), 255)
	return c
}

// Corrected gives an account's customer with the address that an admin has set. Only a new address of the account itself replaces that.
func (c Customer) Corrected(email string) Customer {
	c.CorrectedFrom = cmp.Or(c.CorrectedFrom, c.Email)
	c.Email, c.EmailFromAccount = NormalEmail(email), true
	return c
}

// takeAccount takes in what the store says of the account itself.
func (c *Customer) takeAccount(account Buyer) {
	if account.Email != "" && !SameAddress(account.Email, c.CorrectedFrom) {
		wasBilledToAnother := !c.EmailFromAccount && c.Email != "" && !SameAddress(account.Email, c.Email)
		if wasBilledToAnother && account.Name != "" {
			c.startOver(account)
		}
		c.Email, c.EmailFromAccount, c.CorrectedFrom = account.Email, true, ""
	}
	c.refresh(account)
}

// takeOrder takes in the billing details of one of the account's orders.
func (c *Customer) takeOrder(order Buyer) {
	if c.getsAddressFrom(order) {
		if c.Email != "" && !SameAddress(order.Email, c.Email) {
			c.startOver(order)
		}
		c.Email, c.EmailAt = order.Email, &order.Since
	}
	if billedToAnother := order.Email != "" && !SameAddress(order.Email, c.Email) && !SameAddress(order.Email, c.CorrectedFrom); !billedToAnother {
		c.refresh(order)
	}
}

// getsAddressFrom is true of the earliest order that has an address, also when that order is corrected.
func (c *Customer) getsAddressFrom(order Buyer) bool {
	switch {
	case c.EmailFromAccount, order.Email == "":
		return false
	case c.Email == "":
		return true
	case c.EmailAt == nil:
		// A row without the date has the address of its latest details, and keeps it unless just those are corrected.
		return order.AsOf.Equal(c.DetailsAt) && !SameAddress(order.Email, c.Email)
	}
	return order.Since.Before(*c.EmailAt) || order.AsOf.Equal(*c.EmailAt)
}

// startOver drops a name and an organization that came with someone else's address.
func (c *Customer) startOver(buyer Buyer) {
	c.Name, c.Organization, c.DetailsAt = buyer.Name, buyer.Organization, buyer.AsOf
}

// refresh lets an account's newer details replace its older ones.
func (c *Customer) refresh(buyer Buyer) {
	if buyer.AsOf.Before(c.DetailsAt) {
		c.fillIn(buyer)
		return
	}
	c.Name, c.Organization, c.DetailsAt = cmp.Or(buyer.Name, c.Name), cmp.Or(buyer.Organization, c.Organization), buyer.AsOf
}

func (c *Customer) fillIn(buyer Buyer) {
	c.Name, c.Organization = cmp.Or(c.Name, buyer.Name), cmp.Or(c.Organization, buyer.Organization)
}
