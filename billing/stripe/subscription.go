package stripe

import (
	"cmp"
	"encoding/json"
	"fmt"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/internal/clock"
)

// currentPeriod moves on before it is paid for. The old shape has it on the subscription, and the new on each item.
type currentPeriod struct {
	Start unix `json:"current_period_start"`
	End   unix `json:"current_period_end"`
}

type subscriptionItem struct {
	item
	currentPeriod
}

type subscription struct {
	ID                id
	Status            string
	Customer          json.RawMessage
	Items             list[subscriptionItem]
	Created           unix
	StartDate         unix                    `json:"start_date"`
	TrialEnd          unix                    `json:"trial_end"`
	EndedAt           unix                    `json:"ended_at"`
	CancelAt          unix                    `json:"cancel_at"`
	CancelAtPeriodEnd bool                    `json:"cancel_at_period_end"`
	Cancellation      struct{ Reason string } `json:"cancellation_details"`
	Anchor            unix                    `json:"billing_cycle_anchor"`
	LatestInvoice     json.RawMessage         `json:"latest_invoice"`
	Method            string                  `json:"collection_method"`
	DaysUntilDue      int                     `json:"days_until_due"`
	Pause             any                     `json:"pause_collection"`
	PendingUpdate     any                     `json:"pending_update"`
	currentPeriod
}

func (s *subscription) read(seen sighting) (billing.Reading, error) {
	f := &fact.Subscription{
		Snapshot: s.ID.snapshot(fact.KindSubscription, seen.at), Invoiced: true,
		Lines: s.lines(), StartedAt: cmp.Or(s.StartDate, s.Created).or(seen.at),
	}
	switch s.Status {
	case "incomplete":
		f.State = fact.Pending
	case "active", "trialing":
		f.State = fact.Active
	case "past_due", "unpaid", "paused":
		f.State = fact.Due
	case "canceled", "incomplete_expired":
		f.State, f.EndedAt = fact.Ended, new(s.EndedAt.or(seen.at))
	default:
		return billing.Reading{}, fmt.Errorf("the subscription has the unknown status %.40q", s.Status)
	}
	if s.TrialEnd != 0 && s.Status != "incomplete" && s.Status != "incomplete_expired" {
		f.TrialEnd = new(s.TrialEnd.time())
	}
	f.Collection = s.collection(f)
	f.AutoRenews = f.State != fact.Ended && !s.CancelAtPeriodEnd && !f.Collection.Paused
	f.Scheduled = f.AutoRenews

	var owner id
	if err := json.Unmarshal(s.Customer, &owner); err != nil && s.Customer != nil {
		return billing.Reading{}, err
	}
	f.Buyer = person{}.buyer(owner)
	if idOf(s.Customer) == "" {
		return billing.Reading{Facts: []fact.Fact{f}}, nil
	}
	account, err := readObject(s.Customer, &customerObject{}, seen)
	return billing.Reading{Facts: append([]fact.Fact{f}, account.Facts...)}, err
}

func (s *subscription) lines() (lines []fact.Line) {
	for _, i := range s.Items.Data {
		line, period := i.line(fact.Recurring), cmp.Or(i.currentPeriod, s.currentPeriod)
		line.From, line.Through = period.Start.time(), period.End.time()
		lines = append(lines, line)
	}
	return sold(lines)
}

// maxDaysToPay keeps the days within a time.Duration.
const maxDaysToPay = 3650

func (s *subscription) collection(f *fact.Subscription) fact.Collection {
	c := fact.Collection{Paused: s.Pause != nil, CancelAt: s.CancelAt.time(), ChangeIsAhead: s.PendingUpdate != nil}
	if s.Method == "send_invoice" {
		c.DaysToPay = min(s.DaysUntilDue, maxDaysToPay)
	}
	switch {
	case f.State == fact.Active:
		c.ActiveAt = f.AsOf
	case f.State == fact.Due, f.State == fact.Ended && s.Cancellation.Reason == "payment_failed":
		c.FailedAt = f.AsOf
	}
	if s.Status == "active" && string(s.LatestInvoice) == "null" && s.Anchor.time().After(clock.Later(f.AsOf, f.StartedAt)) {
		c.FreeUntil = s.Anchor.time()
	}
	if c.Paused {
		// Resuming does not collect the period that began meanwhile.
		for _, line := range f.Lines {
			c.UncollectedFrom = clock.Later(c.UncollectedFrom, line.From)
		}
	}
	return c
}
