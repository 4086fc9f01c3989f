package woocommerce

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"keybridge/billing/fact"
)

var errNoLines = errors.New("its line_items are not a list of lines")

// lineItem is a line of an order or subscription.
type lineItem struct {
	ID          id
	Name        word
	ProductID   id `json:"product_id"`
	VariationID id `json:"variation_id"`
	Quantity    word
	Subtotal    word
	BundledBy   id       `json:"bundled_by"`
	Metadata    metadata `json:"meta_data"`

	name string // of the line in its fact
}

// lineItems are the lines that sell something. An entry that is no line is left out. A line whose product
// cannot be read stays, as that of a deleted product does: it keeps its license, or raises an alert.
type lineItems struct {
	sold    []lineItem
	isList  bool
	garbled bool // something is there, and nothing in it is a line
}

func (l *lineItems) UnmarshalJSON(data []byte) error {
	entries, isList := entriesOf(data)
	isBlank := slices.Contains([]string{"null", "false", `""`}, string(data))
	*l = lineItems{isList: isList, garbled: len(entries) > 0 || !isList && !isBlank}
	uses := map[string]int{}
	for _, raw := range entries {
		var item lineItem
		if err := decode(raw, &item); err != nil {
			return err
		}
		if item.ID == 0 && item.ProductID == 0 && item.VariationID == 0 {
			continue
		}
		l.garbled, item.name = false, item.ID.String()
		if item.ID == 0 {
			item.name = "item-" + item.items()[0]
		}
		// Two lines of one name would pass for one purchase.
		if uses[item.name]++; uses[item.name] > 1 {
			item.name += "-" + strconv.Itoa(uses[item.name])
		}
		if quantity(item.Quantity) > 0 {
			l.sold = append(l.sold, item)
		}
	}
	return nil
}

// lines gives a line for each of those sold, in the same order.
func (l lineItems) lines() []fact.Line {
	lines, containers := []fact.Line{}, containersOf(l.sold)
	for i, item := range l.sold {
		line := fact.Line{ID: item.name, Items: item.items(), Name: item.Name.line(200), Quantity: quantity(item.Quantity), Billing: item.billing()}
		if replaced := one[id](item.Metadata, "_switched_subscription_item_id"); replaced != 0 {
			line.Replaces = replaced.String()
		}
		line.Reference = one[word](item.Metadata, "_keybridge_license").line(200)
		line.Prorated = one[word](item.Metadata, "_keybridge_upgrade") == "yes"
		line.PricedUntil = firstDate(one[date](item.Metadata, "_keybridge_priced_until"))
		if container, isPart := containers[i]; isPart {
			line.Within = l.sold[container].name
		}
		lines = append(lines, line)
	}
	return lines
}

func (item lineItem) items() []string {
	if item.VariationID != 0 {
		return []string{item.VariationID.String(), item.ProductID.String()}
	}
	return []string{item.ProductID.String()}
}

// billing reads the mark of WooCommerce Subscriptions on a product that is sold both ways.
func (item lineItem) billing() fact.Billing {
	switch one[word](item.Metadata, "_wcsatt_scheme") {
	case "":
		return ""
	case "0":
		return fact.Once
	}
	return fact.Recurring
}

func (item lineItem) costsNothing() bool {
	subtotal := item.Subtotal.amount()
	return subtotal != nil && subtotal.Sign() == 0
}

// quantity rounds up, because plugins allow fractions of goods that need no license.
func quantity(w word) int {
	n, err := strconv.ParseFloat(string(w), 64)
	if err != nil || math.IsNaN(n) {
		return 1
	}
	return int(min(math.Ceil(math.Abs(n)), 1_000_000))
}
