package lifecycle_test

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

// life is one license to which random things happen. It works out the seat limit by itself.
type life struct {
	issued
	rt       *rapid.T
	bought   config.Seats
	override *config.Seats
	reached  map[string]bool
}

func pick[T any](l *life, what string, among ...T) T {
	return rapid.SampledFrom(among).Draw(l.rt, what)
}

// accepted tells a refusal, which is a right answer to many of these operations, from a failure.
func (l *life) accepted(err error) bool {
	if err != nil && license.CodeOf(err) == "" {
		l.rt.Fatal(err)
	}
	l.reached[string(license.CodeOf(err))] = true
	return err == nil
}

func (l *life) anyAsk() license.Ask {
	return l.ask(pick(l, "site", "a.com", "b.com", "c.com", "d.com", "e.com"), pick(l, "product", "", forms, seo))
}

func (l *life) seatsByProduct() map[string]config.Seats {
	seats := map[string]config.Seats{}
	for _, a := range l.activations() {
		if a.DeactivatedAt == nil {
			seats[a.Product.Slug]++
		}
	}
	return seats
}

func (l *life) siteActivates() {
	limit, before, state := l.bought, l.seatsByProduct(), l.lookup(l.key).StatusAt(l.Now())
	if l.override != nil {
		limit = *l.override
	}
	accepted := l.accepted(l.send(l.anyAsk()))
	for product, seats := range l.seatsByProduct() {
		if seats > before[product] && (seats > limit || !accepted || state != "active" && state != "trial") {
			l.rt.Fatalf("%s went from %d to %d of %d seats while %s; accepted: %t", product, before[product], seats, limit, state, accepted)
		}
	}
}

func (l *life) siteDeactivates() {
	_, err := l.Licenses.Deactivate(l.T.Context(), license.BySite, l.lookup(l.key), l.anyAsk())
	l.accepted(err)
}

func (l *life) adminEdits() {
	edit := lifecycle.Edit{Status: pick[license.Status](l, "status", "", "active", "suspended", "active", "expired", "", "trial", "cancelled")}
	edit.ExpiresAt.Set, edit.ExpiresAt.Value = pick(l, "sets expiry", false, true), new(l.Now().AddDate(0, 0, pick(l, "days", 5, -1, -5)))
	edit.Seats.Set, edit.Seats.Value = pick(l, "sets seats", false, true), pick(l, "seats", new(config.Seats(1)), nil, new(config.Seats(3)))
	if err := l.Billing.Edit(l.T.Context(), "admin", l.id, edit); l.accepted(err) && edit.Seats.Set {
		l.override = edit.Seats.Value
	}
}

func (l *life) storeBills() {
	terms := license.Terms{
		Plan: l.lookup(l.key).Plan, Quantity: pick(l, "quantity", 1, 2), ExtraSeats: pick[config.Seats](l, "add-on", 0, 1),
		ExpiresAt: pick(l, "expiry", new(l.Now().AddDate(0, 0, 5)), new(l.Now()), nil), Paid: pick(l, "paid", true, false),
		AwaitsPayment: pick(l, "awaits payment", false, true), Revoked: rapid.IntRange(0, 12).Draw(l.rt, "revoked") == 7,
		Holds: pick(l, "holds", nil, []string{"store"}, nil, []string{"dp_1", "store"}),
	}
	if err := l.Licenses.Write(l.T.Context(), "the store", func(tx *lifecycle.Tx) error { return tx.Apply(l.moveTo(terms, terms.Paid)) }); err != nil {
		l.rt.Fatalf("billing is never refused: %v", err)
	}
	l.bought = terms.Plan.Seats*config.Seats(terms.Quantity) + terms.ExtraSeats
}

func (l *life) timePasses() {
	l.Clock.Set(l.Now().AddDate(0, 0, pick(l, "days", 1, 5, -5, 40)))
}

func (l *life) jobsRun() {
	l.accepted(l.Licenses.RecordExpiries(l.T.Context()))
	l.accepted(l.Licenses.ReleaseLapsed(l.T.Context(), []int64{l.id}))
}

// checkLog wants an unbroken chain of legal moves to the present state, and an event for every seat.
func (l *life) checkLog() {
	l.jobsRun()
	events, seats := l.events(), config.Seats(0)
	state := events[0].NewStatus
	for _, event := range events {
		switch event.Type {
		case "license.status_changed":
			if event.OldStatus != state || !slices.Contains(legalMoves[state], event.NewStatus) {
				l.rt.Fatalf("a license that was %s went from %s to %s", state, event.OldStatus, event.NewStatus)
			}
			l.reached[fmt.Sprint(state, " to ", event.NewStatus)], state = true, event.NewStatus
		case "activation.created":
			seats++
		case "activation.deactivated":
			seats--
		}
	}
	held := l.seatsByProduct()
	if now := l.lookup(l.key).StatusAt(l.Now()); now != state || seats != held[forms]+held[seo] || state == "cancelled" && seats > 0 {
		l.rt.Fatalf("the log ends %s with %d seats, and the license is %s with %v", state, seats, now, held)
	}
}

func TestNoSequenceOfOperationsMakesAnIllegalMoveOrExceedsTheSeatLimit(t *testing.T) {
	t.Parallel()
	s, reached := shop{testkit.New(t)}, map[string]bool{}
	testkit.Check(t, 40, func(rt *rapid.T) {
		s.Clock.Set(day(0))
		l := &life{rt: rt, reached: reached, bought: 2}
		l.issued = s.issue("acme-bundle", "lifetime", object{"trial": pick(l, "trial", true, false), "expires_at": day(5)})
		operations := []func(){l.siteActivates, l.adminEdits, l.siteActivates, l.storeBills, l.timePasses, l.siteActivates, l.jobsRun, l.siteDeactivates}
		for range 20 {
			operations[rapid.IntRange(0, len(operations)-1).Draw(rt, "operation")]()
		}
		l.checkLog()
	})

	wanted := []string{"seat_limit_exceeded", "wplf_invalid_transition"}
	for from, all := range legalMoves {
		for _, to := range all {
			wanted = append(wanted, fmt.Sprint(from, " to ", to))
		}
	}
	for _, outcome := range wanted {
		if !reached[outcome] {
			t.Errorf("no sequence reached %s", outcome)
		}
	}
}
