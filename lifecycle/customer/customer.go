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
	email, name, organization := NormalEmail(buyer.Email), text.Line(buyer.Name, 255), text.Line(buyer.Organization, 255)

	// Anyone can type a guest's address, so only an account's details are ever replaced.
	if c.Account != nil && !buyer.AsOf.Before(c.DetailsAt) {
		c.DetailsAt = buyer.AsOf
		c.Name, c.Organization = cmp.Or(name, c.Name), cmp.Or(organization, c.Organization)
		if !c.EmailFromAccount {
			c.Email = cmp.Or(email, c.Email)
		}
	}
	if buyer.FromAccount && email != "" {
		c.Email, c.EmailFromAccount = email, true
	}
	c.Email, c.Name = cmp.Or(c.Email, email), cmp.Or(c.Name, name)
	c.Organization = cmp.Or(c.Organization, organization)
	c.OrganizationLower = text.Line(strings.ToLower(c.Organization), 255)
	return c
}
