package stripe

import (
	"cmp"
	"encoding/json"
	"fmt"

	"keybridge/billing"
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
	fact := &billing.Subscription{
		Snapshot: s.ID.snapshot(billing.KindSubscription, seen.at), Invoiced: true,
		Lines: linesOf(s.Items.Data, billing.Recurring), StartedAt: cmp.Or(s.StartDate, s.Created).or(seen.at),
	}
	switch s.Status {
	case "incomplete":
		fact.State = billing.Pending
	case "active", "trialing":
		fact.State = billing.Active
	case "past_due", "unpaid", "paused":
		fact.State = billing.Due
	case "canceled", "incomplete_expired":
		fact.State, fact.EndedAt = billing.Ended, new(s.EndedAt.or(seen.at))
	default:
		return billing.Reading{}, fmt.Errorf("the subscription has the unknown status %.40q", s.Status)
	}
	if s.TrialEnd != 0 && s.Status != "incomplete" && s.Status != "incomplete_expired" {
		fact.TrialEnd = new(s.TrialEnd.time())
	}
	fact.AutoRenews = fact.State != billing.Ended && s.CancelAt == 0 && !s.CancelAtPeriodEnd
	fact.Scheduled = fact.AutoRenews

	var owner id
	if err := json.Unmarshal(s.Customer, &owner); err != nil && s.Customer != nil {
		return billing.Reading{}, err
	}
	fact.Buyer = person{}.buyer(owner)
	if idOf(s.Customer) == "" {
		return billing.Reading{Facts: []billing.Fact{fact}}, nil
	}
	account, err := readObject(s.Customer, &customerObject{}, seen)
	return billing.Reading{Facts: append([]billing.Fact{fact}, account.Facts...)}, err
}
