package stripe

import (
	"cmp"
	"encoding/json"
	"slices"

	"keybridge/billing/fact"
	"keybridge/internal/text"
)

// item is what subscriptions, invoices and Checkout Sessions have in common in their lines.
type item struct {
	ID          id
	Description string
	Quantity    *int
	Price       field
	Plan        field // what came before prices
	Pricing     struct {
		PriceDetails struct{ Price, Product field } `json:"price_details"`
	}
}

// maxQuantity keeps a product of seats and quantity within a database column.
const maxQuantity = 1_000_000

// price is empty for an amount that was billed without one.
func (i item) price() string {
	for _, f := range []field{i.Price, i.Pricing.PriceDetails.Price, i.Plan} {
		if f.id != "" {
			return text.Line(f.id, 191)
		}
	}
	return ""
}

// product is empty if the line does not name it.
func (i item) product() string {
	product := i.Pricing.PriceDetails.Product.id
	for _, f := range []field{i.Price, i.Pricing.PriceDetails.Price, i.Plan} {
		var price struct{ Product field }
		_ = json.Unmarshal(f.expanded, &price) // a price that is only an id names none
		product = cmp.Or(product, price.Product.id)
	}
	return text.Line(product, 191)
}

func (i item) line(how fact.Billing) fact.Line {
	line := fact.Line{ID: string(i.ID), Items: []string{i.price()}, Name: text.Line(i.Description, 255), Quantity: 1, Billing: how}
	if product := i.product(); product != "" {
		line.Items = append(line.Items, product)
	}
	if i.Quantity != nil { // a metered price has none
		line.Quantity = min(*i.Quantity, maxQuantity)
	}
	return line
}

// sold gives the lines that sell something. The result is never nil, which would mean that they are unknown.
func sold(lines []fact.Line) []fact.Line {
	return slices.DeleteFunc(append([]fact.Line{}, lines...), func(l fact.Line) bool { return l.Items[0] == "" || l.Quantity <= 0 })
}

func oneOffLines(items []item) []fact.Line {
	var lines []fact.Line
	for _, i := range items {
		lines = append(lines, i.line(fact.Once))
	}
	return sold(lines)
}
