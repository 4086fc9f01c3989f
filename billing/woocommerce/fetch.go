package woocommerce

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
)

// Fetch reads an order, its details, the subscriptions that it began, a subscription or a customer as it is now.
func (s *Store) Fetch(ctx context.Context, ref fact.Ref) ([]fact.Fact, error) {
	_, kind, number := ref.Parts()
	switch kind {
	case fact.KindDetails:
		return s.fetchDetails(ctx, number)
	case fact.KindBegunBy:
		return s.fetchBegunBy(ctx, number)
	case fact.KindCustomer:
		return s.fetchAccount(ctx, ref)
	case fact.KindOrder, fact.KindSubscription:
	default:
		return nil, nil
	}
	record, err := s.fetchRecord(ctx, kind, number)
	switch {
	case isGone(err):
		return nil, nil
	case kind == fact.KindSubscription && isNoRoute(err):
		return nil, s.Probe(ctx)
	case err != nil:
		return nil, err
	}
	f, err := s.readRecord(kind, record)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w", ref.Name(title), err)
	}
	// The route also answers for the id of a subscription, whose statuses are no order's.
	if o, isOrder := f.(*fact.Order); f == nil || isOrder && o.State == fact.Unknown {
		return nil, nil
	}
	return []fact.Fact{f}, nil
}

// fetchBegunBy is for an order that was just paid. So it reads the newest subscriptions, in case a shop ignores the filter.
func (s *Store) fetchBegunBy(ctx context.Context, order string) (facts []fact.Fact, err error) {
	found, err := readPage[rawRecord](ctx, s.api, "subscriptions", url.Values{"parent": {order}, "order": {"desc"}, "per_page": {"20"}}, 1)
	if isNoRoute(err) {
		return nil, nil
	}
	for _, record := range found.rows {
		// One that cannot be read raises its alert when its webhook comes.
		f, _ := s.readRecord(fact.KindSubscription, record)
		if begun, ok := f.(*fact.Subscription); ok && begun != nil && begun.Parent == fact.NewRef(catalog.WooCommerce, fact.KindOrder, order) {
			facts = append(facts, begun)
		}
	}
	return facts, err
}

func (s *Store) fetchRecord(ctx context.Context, kind, number string) (record rawRecord, err error) {
	route := kind + "s/" + url.PathEscape(number)
	if _, err := s.api.do(ctx, get(route, nil), &record); err != nil {
		return rawRecord{}, err
	}
	if record.ID.String() != number {
		name := fact.NewRef(catalog.WooCommerce, kind, number).Name(title)
		return rawRecord{}, &refusal{status: http.StatusOK, text: "the shop answered with something other than " + name}
	}
	return record, nil
}

// fetchAccount gives an account that says nothing if the shop will not tell of it, because a first license waits for the answer.
func (s *Store) fetchAccount(ctx context.Context, ref fact.Ref) ([]fact.Fact, error) {
	_, kind, number := ref.Parts()
	record, err := s.fetchRecord(ctx, kind, number)
	if s.isOutage(ctx, err) {
		return nil, err
	}
	account, unreadable := readCustomer(record.body)
	if unreadable != nil {
		account = &fact.Account{Snapshot: fact.Snapshot{Ref: ref}}
	}
	return []fact.Fact{account}, nil
}

// isOutage reports whether asking again later could help. It cannot if just this record crashes a shop that otherwise answers.
func (s *Store) isOutage(ctx context.Context, err error) bool {
	if refusalIn(err).status == http.StatusInternalServerError {
		return s.Probe(ctx) != nil
	}
	return isUnavailable(err)
}

// Probe proves that WooCommerce runs and takes the credentials. Only
// then does a missing route for subscriptions mean that the shop sells none.
func (s *Store) Probe(ctx context.Context) error {
	return s.tryList(ctx, "orders")
}

func (s *Store) tryList(ctx context.Context, route string) error {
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
		Lines json.RawMessage `json:"line_items"`
	}
	_ = json.Unmarshal(data, &head) // reading the body says what is wrong with it
	*r = rawRecord{entry: entry{head.ID}, hasLines: head.Lines != nil, body: append([]byte(nil), data...)}
	return nil
}

func (s *Store) readRecord(kind string, record rawRecord) (fact.Fact, error) {
	switch {
	case !record.hasLines:
		return nil, errors.New("it has no id, or no line_items")
	case kind == fact.KindSubscription:
		return readSubscription(record.body)
	}
	return s.readOrder(record.body)
}
