package woocommerce

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
)

// Fetch reads an order, its details, a subscription or a customer as it is now.
func (s *Store) Fetch(ctx context.Context, ref fact.Ref) ([]fact.Fact, error) {
	_, kind, number := ref.Parts()
	switch kind {
	case fact.KindDetails:
		return s.fetchRefunds(ctx, number)
	case fact.KindOrder, fact.KindSubscription, fact.KindCustomer:
	default:
		return nil, nil
	}
	var record rawRecord
	_, err := s.api.do(ctx, get(kind+"s/"+url.PathEscape(number), nil), &record)
	switch {
	case isGone(err):
		return nil, nil
	case kind == fact.KindSubscription && isNoRoute(err):
		return nil, s.checkOrders(ctx)
	case err != nil:
		return nil, err
	case record.ID.String() != number:
		return nil, fmt.Errorf("the shop answered with something other than %s", ref.Name(title))
	}
	f, err := s.readRecord(kind, record)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w", ref.Name(title), err)
	}
	if f == nil {
		return nil, nil
	}
	return []fact.Fact{f}, nil
}

// checkOrders proves that WooCommerce runs and takes the credentials. Only
// then does a missing route for subscriptions mean that the shop sells none.
func (s *Store) checkOrders(ctx context.Context) error {
	return s.probe(ctx, "orders")
}

func (s *Store) probe(ctx context.Context, route string) error {
	_, err := s.api.do(ctx, get(route, url.Values{"per_page": {"1"}, "_fields": {"id"}}), new([]entry))
	return err
}

// rawRecord is a record that has not been read yet, so that one which cannot be spoils no other.
type rawRecord struct {
	entry
	hasLines bool
	body     []byte
}

func (r *rawRecord) UnmarshalJSON(data []byte) error {
	var head struct {
		ID    id
		Lines *struct{ json.RawMessage } `json:"line_items"`
	}
	_ = json.Unmarshal(data, &head) // reading the body says what is wrong with it
	*r = rawRecord{entry: entry{head.ID}, hasLines: head.Lines != nil, body: append([]byte(nil), data...)}
	return nil
}

func (s *Store) readRecord(kind string, record rawRecord) (fact.Fact, error) {
	switch {
	case kind == fact.KindCustomer:
		return readCustomer(record.body)
	case !record.hasLines:
		return nil, errors.New("it has no id, or no line_items")
	case kind == fact.KindSubscription:
		return readSubscription(record.body)
	}
	return s.readOrder(record.body)
}

type refund struct {
	entry
	LineItems []struct {
		Quantity word
		Metadata metadata `json:"meta_data"`
	} `json:"line_items"`
}

// fetchRefunds answers for an order that is gone too, or its license would wait for ever.
func (s *Store) fetchRefunds(ctx context.Context, order string) ([]fact.Fact, error) {
	refunds, err := readAll[refund](ctx, s.api, "orders/"+url.PathEscape(order)+"/refunds", nil)
	if err != nil && !isGone(err) {
		return nil, err
	}
	details := &fact.Details{
		Snapshot:      fact.Snapshot{Ref: fact.NewRef(catalog.WooCommerce, fact.KindOrder, order)},
		RefundedLines: map[string]map[string]int{},
	}
	for _, r := range refunds {
		lines := map[string]int{}
		for _, item := range r.LineItems {
			// An amount can be booked against a line without any of its quantity.
			if line := one[id](item.Metadata, "_refunded_item_id"); line != 0 && item.Quantity != "" && quantity(item.Quantity) > 0 {
				lines[line.String()] += quantity(item.Quantity)
			}
		}
		details.RefundedLines[r.ID.String()] = lines
	}
	return []fact.Fact{details}, nil
}
