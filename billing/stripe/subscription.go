package stripe

import (
	"cmp"
	"encoding/json"
	"fmt"

	"keybridge/billing"
	"keybridge/billing/fact"
)

// subscription leaves out the current period, which moves on before it is paid for.
type subscription struct {
	ID                id
	Status            string
	Customer          json.RawMessage
	Items             list[item]
	Created           unix
	StartDate         unix `json:"start_date"`
	TrialEnd          unix `json:"trial_end"`
	EndedAt           unix `json:"ended_at"`
	CancelAt          unix `json:"cancel_at"`
	CancelAtPeriodEnd bool `json:"cancel_at_period_end"`
}

func (s *subscription) read(seen sighting) (billing.Reading, error) {
	f := &fact.Subscription{
		Snapshot: s.ID.snapshot(fact.KindSubscription, seen.at), Invoiced: true,
		Lines: linesOf(s.Items.Data, fact.Recurring), StartedAt: cmp.Or(s.StartDate, s.Created).or(seen.at),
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
	f.AutoRenews = f.State != fact.Ended && s.CancelAt == 0 && !s.CancelAtPeriodEnd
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
