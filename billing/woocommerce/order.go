package woocommerce

import (
	"encoding/json"
	"slices"
	"strings"

	"keybridge/billing"
)

type order struct {
	sale
	Number   word
	OrderKey word `json:"order_key"`
	Total    word
	Currency word
	Refunds  []struct{ ID id }
	Metadata metadata `json:"meta_data"`
}

// switchData says, for each switched subscription, which of the order's lines switch it.
type switchData map[string]struct {
	Switches map[string]json.RawMessage
}

func (s *Store) readOrder(body []byte) (billing.Fact, error) {
	var o order
	if err := json.Unmarshal(body, &o); err != nil {
		return nil, err
	}
	snapshot, err := o.snapshot(kindOrder)
	if err != nil {
		return nil, err
	}
	status := strings.TrimPrefix(strings.ToLower(o.Status.line(100)), "wc-")
	fact := &billing.Order{
		Snapshot: snapshot, Number: o.Number.line(191), Sequence: int64(o.ID), Key: o.OrderKey.line(191),
		Total: (o.Total + " " + o.Currency).line(64), CreatedAt: *firstDate(o.Created, o.Modified), PaidAt: firstDate(o.Paid),
		Buyer: o.buyer(o.CustomerID), Lines: o.lines(),
		Renews:  one[id](o.Metadata, "_subscription_renewal").ref(billing.KindSubscription),
		Revives: one[id](o.Metadata, "_subscription_resubscribe").ref(billing.KindSubscription),
		Early:   one[id](o.Metadata, "_subscription_renewal_early") != 0,
	}
	switch {
	case slices.Contains(s.settings.PaidStatuses, status):
		fact.State = billing.Paid
	case status == "pending", status == "on-hold", status == "failed":
		fact.State = billing.Unpaid
	case status == "cancelled":
		fact.State = billing.Void
	case status == "refunded":
		fact.State = billing.Refunded
	case status == "trash":
		return &billing.Removal{Snapshot: snapshot}, nil
	case slices.Contains([]string{"checkout-draft", "auto-draft", "draft", "processing", "completed"}, status):
		return nil, nil // not placed yet, or on its way to a status that this shop counts as paid
	default:
		fact.State, fact.StoreStatus = billing.Unknown, status
	}
	if fact.Number == "" {
		fact.Number = o.ID.String()
	}
	for _, refund := range o.Refunds {
		fact.Refunds = append(fact.Refunds, refund.ID.String())
	}
	for _, subscription := range all[id](o.Metadata, "_subscription_switch") {
		fact.Switches = append(fact.Switches, subscription.ref(billing.KindSubscription))
	}
	for _, subscription := range one[switchData](o.Metadata, "_subscription_switch_data") {
		for i, line := range fact.Lines {
			if subscription.Switches[line.ID] != nil {
				fact.Lines[i].Billing = billing.Recurring
			}
		}
	}
	return fact, nil
}
