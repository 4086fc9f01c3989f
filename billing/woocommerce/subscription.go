package woocommerce

import (
	"encoding/json"
	"fmt"
	"strings"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/internal/clock"
)

type subscription struct {
	sale
	ParentID        id   `json:"parent_id"`
	NeedsPayment    bool `json:"needs_payment"`
	Manual          bool `json:"requires_manual_renewal"`
	BillingPeriod   word `json:"billing_period"`
	BillingInterval word `json:"billing_interval"`
	Start           date `json:"start_date_gmt"`
	TrialEnd        date `json:"trial_end_date_gmt"`
	NextPayment     date `json:"next_payment_date_gmt"`
	LastOrder       date `json:"last_payment_date_gmt"` // when the latest order was made, paid or not
	End             date `json:"end_date_gmt"`
	From            id   `json:"resubscribed_from"`
	To              id   `json:"resubscribed_subscription"`
}

func readSubscription(body []byte) (fact.Fact, error) {
	var s subscription
	if err := json.Unmarshal(body, &s); err != nil {
		return nil, err
	}
	snapshot, err := s.snapshot(fact.KindSubscription)
	if err != nil {
		return nil, err
	}
	f := &fact.Subscription{
		Snapshot: snapshot, Buyer: s.buyer(s.CustomerID), Lines: s.lines(), Parent: s.ParentID.ref(fact.KindOrder),
		Replaces: s.From.ref(fact.KindSubscription), ReplacedBy: s.To.ref(fact.KindSubscription),
		Period: s.period(), StartedAt: *firstDate(s.Start, s.Created, s.Modified), HasPayment: !s.Paid.IsZero(),
	}
	if !s.NeedsPayment && !s.Paid.IsZero() && !s.LastOrder.IsZero() {
		f.LatestPayment = new(clock.Earlier(s.Paid.Time, s.LastOrder.Time))
	}

	switch status := strings.TrimPrefix(string(s.Status), "wc-"); status {
	case "pending":
		f.State = fact.Pending
	case "active", "on-hold":
		f.State = fact.Active
		if status == "on-hold" && s.NeedsPayment {
			f.State = fact.Due
		} else if status == "on-hold" {
			f.State = fact.Held
		}
		// The last period of a fixed length has no next payment.
		f.PaidThrough = firstDate(s.NextPayment, s.End)
		f.Scheduled = !s.NextPayment.IsZero()
		f.AutoRenews = f.Scheduled && !s.Manual
	case "pending-cancel":
		f.State, f.PaidThrough = fact.Ending, firstDate(s.End)
	case "cancelled", "expired", "switched":
		// Its end date is when the status changed, which after failed renewals is later than was paid for.
		f.State, f.PaidThrough = fact.Ended, firstDate(s.End)
		if s.NeedsPayment {
			f.PaidThrough = firstDate(s.LastOrder, s.End)
		}
	case "trash":
		return &fact.Removal{Snapshot: snapshot}, nil
	default:
		return nil, nil
	}
	f.InTrial = f.PaidThrough != nil && !s.TrialEnd.Before(*f.PaidThrough)
	return f, nil
}

func (s subscription) period() config.Term {
	interval := max(1, quantity(s.BillingInterval))
	switch s.BillingPeriod {
	case "day":
		return config.Term(fmt.Sprintf("%dd", interval))
	case "week":
		return config.Term(fmt.Sprintf("%dd", 7*interval))
	case "month":
		return config.Term(fmt.Sprintf("%dm", interval))
	case "year":
		return config.Term(fmt.Sprintf("%dy", interval))
	}
	return ""
}
