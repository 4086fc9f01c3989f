package woocommerce

import (
	"errors"
	"math"
	"strconv"

	"keybridge/billing/fact"
	"keybridge/lifecycle/customer"
)

// record is what orders, subscriptions and customers have in common.
type record struct {
	ID       id
	Created  date `json:"date_created_gmt"`
	Modified date `json:"date_modified_gmt"`
	Billing  struct {
		FirstName word `json:"first_name"`
		LastName  word `json:"last_name"`
		Company   word
		Email     word
	}
}

func (r record) snapshot(kind string) (fact.Snapshot, error) {
	asOf := firstDate(r.Modified, r.Created)
	if r.ID == 0 || asOf == nil {
		return fact.Snapshot{}, errors.New("it has no id, or no date_modified_gmt")
	}
	return fact.Snapshot{Ref: r.ID.ref(kind), AsOf: *asOf}, nil
}

func (r record) buyer(account id) customer.Buyer {
	return customer.Buyer{
		Account: string(account.ref(fact.KindCustomer)), Email: address(r.Billing.Email),
		Name: (r.Billing.FirstName + " " + r.Billing.LastName).line(255), Organization: r.Billing.Company.line(255),
	}
}

// address leaves out the one address that WordPress gives to everybody whose data it erased.
func address(email word) string {
	if normal := customer.NormalEmail(email.line(255)); normal != "deleted@site.invalid" {
		return normal
	}
	return ""
}

// sale is what orders and subscriptions have in common.
type sale struct {
	record
	Status     word
	CustomerID id   `json:"customer_id"`
	Paid       date `json:"date_paid_gmt"`
	LineItems  []struct {
		ID          id
		Name        word
		ProductID   id `json:"product_id"`
		VariationID id `json:"variation_id"`
		Quantity    word
		Metadata    metadata `json:"meta_data"`
	} `json:"line_items"`
}

func (s sale) lines() []fact.Line {
	lines := []fact.Line{}
	for _, item := range s.LineItems {
		line := fact.Line{ID: item.ID.String(), Items: []string{item.ProductID.String()}, Name: item.Name.line(200), Quantity: quantity(item.Quantity)}
		if item.VariationID != 0 {
			line.Items = []string{item.VariationID.String(), item.ProductID.String()}
		}
		switch one[word](item.Metadata, "_wcsatt_scheme") {
		case "":
		case "0":
			line.Billing = fact.Once
		default:
			line.Billing = fact.Recurring
		}
		if replaced := one[id](item.Metadata, "_switched_subscription_item_id"); replaced != 0 {
			line.Replaces = replaced.String()
		}
		if line.Quantity > 0 {
			lines = append(lines, line)
		}
	}
	return lines
}

// quantity rounds up, because plugins allow fractions of goods that need no license.
func quantity(w word) int {
	n, err := strconv.ParseFloat(string(w), 64)
	if err != nil || math.IsNaN(n) {
		return 1
	}
	return int(min(math.Ceil(math.Abs(n)), 1_000_000))
}
