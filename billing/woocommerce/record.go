package woocommerce

import (
	"errors"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/lifecycle/customer"
)

// record is what orders, subscriptions and customers have in common.
type record struct {
	ID            id
	Created       date     `json:"date_created_gmt"`
	Modified      date     `json:"date_modified_gmt"`
	Paid          date     `json:"date_paid_gmt"`
	LocalCreated  date     `json:"date_created"`
	LocalModified date     `json:"date_modified"`
	Metadata      metadata `json:"meta_data"`
	Billing       struct {
		FirstName word `json:"first_name"`
		LastName  word `json:"last_name"`
		Company   word
		Email     word
	}
}

func (r record) snapshot(kind string) (fact.Snapshot, error) {
	asOf := r.changedAt()
	if r.ID == 0 || asOf.IsZero() {
		return fact.Snapshot{}, errors.New("it has no id, or no date_modified_gmt")
	}
	return fact.Snapshot{Ref: r.ID.ref(kind), AsOf: asOf}, nil
}

// changedAt makes do with the other dates when date_modified_gmt cannot be read.
func (r record) changedAt() time.Time {
	if !r.Modified.IsZero() {
		return r.Modified.Time
	}
	const widestZone = 14 * time.Hour
	latest := clock.Later(r.Created.Time, r.Paid.Time)
	if zone := r.LocalCreated.Sub(r.Created.Time); !r.Created.IsZero() && !r.LocalModified.IsZero() && zone.Abs() <= widestZone {
		return clock.Later(latest, r.LocalModified.Add(-zone))
	}
	return latest
}

// erasedAddress is what WordPress gives to everybody whose data it erased.
const erasedAddress = "deleted@site.invalid"

func (r record) hasErasedAddress() bool {
	return customer.NormalEmail(r.Billing.Email.line(255)) == erasedAddress
}

func (r record) isAnonymized() bool {
	return r.hasErasedAddress() || isYes(r.Metadata, "_anonymized")
}

func (r record) buyer(account id) customer.Buyer {
	buyer := customer.Buyer{Account: string(account.ref(fact.KindCustomer))}
	if !r.hasErasedAddress() { // its names are placeholders too
		buyer.Email = address(r.Billing.Email)
		buyer.Name, buyer.Organization = (r.Billing.FirstName + " " + r.Billing.LastName).line(255), r.Billing.Company.line(255)
	}
	return buyer
}

func address(email word) string {
	if normal := customer.NormalEmail(email.line(255)); normal != erasedAddress {
		return normal
	}
	return ""
}

// sale is what orders and subscriptions have in common.
type sale struct {
	record
	Status     word
	Number     word
	OrderKey   word      `json:"order_key"`
	ParentID   id        `json:"parent_id"`
	CustomerID id        `json:"customer_id"`
	LineItems  lineItems `json:"line_items"`
}

func (s sale) number() string {
	if number := s.Number.line(191); number != "" {
		return number
	}
	return s.ID.String()
}
