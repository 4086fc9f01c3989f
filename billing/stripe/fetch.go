package stripe

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"keybridge/billing/fact"
)

// Fetch reads a thing as it is now.
func (s *Store) Fetch(ctx context.Context, ref fact.Ref) ([]fact.Fact, error) {
	_, kind, name := ref.Parts()
	switch thing := id(name); kind {
	case fact.KindSubscription:
		return s.fetchSubscription(ctx, thing)
	case fact.KindCustomer:
		return s.fetchCustomer(ctx, thing)
	case fact.KindCharge, fact.KindRefund:
		return s.fetch(ctx, "charges", thing, &charge{})
	case fact.KindDispute:
		return s.fetch(ctx, "disputes", thing, &dispute{})
	case fact.KindDetails:
		return s.fetchDetails(ctx, thing)
	}
	return nil, nil
}

// Probe asks for one event.
func (s *Store) Probe(ctx context.Context) error {
	_, err := s.page(ctx, "events", url.Values{"limit": {"1"}}, "")
	return err
}

// now is taken before a request, so that an event from while it is under way counts as newer.
func (s *Store) now() sighting {
	return sighting{at: s.clock.Now(), online: true, ids: s.ids}
}

func pathOf(collection string, thing id) string {
	return collection + "/" + url.PathEscape(string(thing))
}

func (s *Store) fetch(ctx context.Context, collection string, thing id, into object) ([]fact.Fact, error) {
	seen := s.now()
	data, err := s.get(ctx, pathOf(collection, thing), nil)
	if refused(err, http.StatusNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	reading, err := readObject(data, into, seen)
	if err != nil {
		return nil, fmt.Errorf("reading Stripe's %s: %w", pathOf(collection, thing), err)
	}
	return reading.Facts, nil
}

// fetchCustomer answers even for an unknown customer, because a license is waiting for it.
func (s *Store) fetchCustomer(ctx context.Context, thing id) ([]fact.Fact, error) {
	seen := s.now()
	facts, err := s.fetch(ctx, "customers", thing, &customerObject{})
	if len(facts) > 0 || err != nil {
		return facts, err
	}
	reading, err := (&customerObject{ID: thing}).read(seen)
	return reading.Facts, err
}

// fetchSubscription adds the latest paid invoices, as only they say how far it is paid.
func (s *Store) fetchSubscription(ctx context.Context, thing id) ([]fact.Fact, error) {
	facts, err := s.fetch(ctx, "subscriptions", thing, &subscription{})
	if len(facts) == 0 {
		return nil, err
	}
	seen := s.now()
	page, err := s.page(ctx, "invoices", url.Values{"subscription": {string(thing)}, "status": {"paid"}, "limit": {"10"}}, "")
	if err != nil && !refused(err, http.StatusNotFound) {
		return nil, err
	}
	for _, data := range page.Data {
		reading, err := readObject(data, &invoice{}, seen)
		if err != nil {
			return nil, fmt.Errorf("reading Stripe's invoice %s: %w", idOf(data), err)
		}
		// An answer replaces what is known, and an invoice keeps the address that its customer had then.
		facts = append(facts, slices.DeleteFunc(reading.Facts, func(f fact.Fact) bool { return f.About().Kind() == fact.KindCustomer })...)
	}
	return facts, nil
}

// fetchDetails reads the lines of a session or an invoice. It is known to be paid, so not finding it is an error.
func (s *Store) fetchDetails(ctx context.Context, thing id) ([]fact.Fact, error) {
	seen := s.now()
	if strings.HasPrefix(string(thing), "in_") {
		lines, err := listAll[invoiceLine](ctx, s, pathOf("invoices", thing)+"/lines")
		if err != nil {
			return nil, err
		}
		bill, err := readLines(lines)
		return []fact.Fact{&fact.Details{Snapshot: thing.snapshot(fact.KindInvoice, seen.at), Lines: bill.lines}}, err
	}
	items, err := listAll[item](ctx, s, pathOf("checkout/sessions", s.ids.reveal(thing))+"/line_items")
	if err != nil {
		return nil, errors.New(s.ids.hideIn(err.Error())) // it becomes a delivery's outcome
	}
	return []fact.Fact{&fact.Details{Snapshot: thing.snapshot(fact.KindCheckout, seen.at), Lines: oneOffLines(items)}}, nil
}
