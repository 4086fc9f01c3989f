package woocommerce

import (
	"encoding/json"
	"fmt"
	"strings"

	"keybridge/billing"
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

func readSubscription(body []byte) (billing.Fact, error) {
	var s subscription
	if err := json.Unmarshal(body, &s); err != nil {
		return nil, err
	}
	snapshot, err := s.snapshot(billing.KindSubscription)
	if err != nil {
		return nil, err
	}
	fact := &billing.Subscription{
		Snapshot: snapshot, Buyer: s.buyer(s.CustomerID), Lines: s.lines(), Parent: s.ParentID.ref(billing.KindOrder),
		Replaces: s.From.ref(billing.KindSubscription), ReplacedBy: s.To.ref(billing.KindSubscription),
		Period: s.period(), StartedAt: *firstDate(s.Start, s.Created, s.Modified), HasPayment: !s.Paid.IsZero(),
	}
	if !s.NeedsPayment && !s.Paid.IsZero() && !s.LastOrder.IsZero() {
		fact.LatestPayment = new(clock.Earlier(s.Paid.Time, s.LastOrder.Time))
	}

	switch status := strings.TrimPrefix(string(s.Status), "wc-"); status {
	case "pending":
		fact.State = billing.Pending
	case "active", "on-hold":
		fact.State = billing.Active
		if status == "on-hold" && s.NeedsPayment {
			fact.State = billing.Due
		} else if status == "on-hold" {
			fact.State = billing.Held
		}
		// The last period of a fixed length has no next payment.
		fact.PaidThrough = firstDate(s.NextPayment, s.End)
		fact.Scheduled = !s.NextPayment.IsZero()
		fact.AutoRenews = fact.Scheduled && !s.Manual
	case "pending-cancel":
		fact.State, fact.PaidThrough = billing.Ending, firstDate(s.End)
	case "cancelled", "expired", "switched":
		// Its end date is when the status changed, which after failed renewals is later than was paid for.
		fact.State, fact.PaidThrough = billing.Ended, firstDate(s.End)
		if s.NeedsPayment {
			fact.PaidThrough = firstDate(s.LastOrder, s.End)
		}
	case "trash":
		return &billing.Removal{Snapshot: snapshot}, nil
	default:
		return nil, nil
	}
	fact.InTrial = fact.PaidThrough != nil && !s.TrialEnd.Before(*fact.PaidThrough)
	return fact, nil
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
