package woocommerce

import (
	"strconv"
	"strings"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/customer"
)

type subscription struct {
	sale
	NeedsPayment    flag `json:"needs_payment"`
	Manual          flag `json:"requires_manual_renewal"`
	BillingPeriod   word `json:"billing_period"`
	BillingInterval word `json:"billing_interval"`
	Start           date `json:"start_date_gmt"`
	TrialEnd        date `json:"trial_end_date_gmt"`
	NextPayment     date `json:"next_payment_date_gmt"`
	LastOrder       date `json:"last_payment_date_gmt"` // when the latest order was made, paid or not
	End             date `json:"end_date_gmt"`
	From            id   `json:"resubscribed_from"`
	To              id   `json:"resubscribed_subscription"`

	Removed lineItems `json:"removed_line_items"`
}

func readSubscription(body []byte) (fact.Fact, error) {
	var s subscription
	if err := decode(body, &s); err != nil {
		return nil, err
	}
	snapshot, err := s.snapshot(fact.KindSubscription)
	if err != nil {
		return nil, err
	}
	if s.LineItems.garbled {
		return nil, errNoLines
	}
	f := &fact.Subscription{
		Snapshot: snapshot, Number: s.number(), KeyHash: keyHash(s.OrderKey), Buyer: s.buyer(s.CustomerID), Anonymized: s.isAnonymized(),
		Lines: s.LineItems.lines(), Parent: s.ParentID.ref(fact.KindOrder),
		Replaces: s.From.ref(fact.KindSubscription), ReplacedBy: s.To.ref(fact.KindSubscription),
		Period: s.period(), StartedAt: *firstDate(s.Start, s.Created, date{snapshot.AsOf}), HasPayment: !s.Paid.IsZero(),
	}
	if recipient, isGift := s.recipient(); isGift {
		f.Gift, f.Buyer = true, recipient
	}
	for _, removed := range s.Removed.lines() {
		f.Items = append(f.Items, removed.Item())
	}
	needsPayment := bool(s.NeedsPayment)
	if !needsPayment && f.HasPayment {
		f.PaidAt = new(clock.Later(s.Paid.Time, s.LastOrder.Time))
		if !s.LastOrder.IsZero() {
			f.LatestPayment = new(clock.Earlier(s.Paid.Time, s.LastOrder.Time))
		}
	}

	switch status := strings.TrimPrefix(strings.ToLower(s.Status.line(100)), "wc-"); status {
	case "pending":
		f.State = fact.Pending
	case "active", "on-hold":
		f.State = fact.Active
		if status == "on-hold" && needsPayment {
			f.State = fact.Due
		} else if status == "on-hold" {
			f.State = fact.Held
		}
		// The last period of a fixed length has no next payment.
		f.PaidThrough = firstDate(s.NextPayment, s.End)
		f.Scheduled = !s.NextPayment.IsZero()
		f.AutoRenews = f.Scheduled && !bool(s.Manual)
	case "pending-cancel":
		f.State, f.PaidThrough = fact.Ending, firstDate(s.End)
	case "cancelled", "expired", "switched":
		// Its end date is when the status changed, which after failed renewals is later than was paid for.
		f.State, f.PaidThrough = fact.Ended, firstDate(s.End)
		if needsPayment {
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

// recipient is for whom the subscription was bought as a gift. Its billing details are the payer's.
func (s subscription) recipient() (recipient customer.Buyer, isGift bool) {
	account, email := one[id](s.Metadata, "_recipient_user"), address(one[word](s.Metadata, "_recipient_user_email_address"))
	return customer.Buyer{Account: string(account.ref(fact.KindCustomer)), Email: email}, account != 0 || email != ""
}

func (s subscription) period() config.Term {
	return termOf(word(strconv.Itoa(max(1, quantity(s.BillingInterval)))), s.BillingPeriod)
}
