package woocommerce

import (
	"encoding/json"
	"slices"
	"strings"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
)

type order struct {
	sale
	Number      word
	OrderKey    word `json:"order_key"`
	Total       word
	Currency    word
	Transaction word `json:"transaction_id"`
	Refunds     []struct{ ID id }
	Metadata    metadata `json:"meta_data"`
}

// switchData says, for each switched subscription, which of the order's lines switch it.
type switchData map[string]struct {
	Switches map[string]json.RawMessage
}

func (s *Store) readOrder(body []byte) (fact.Fact, error) {
	var o order
	if err := json.Unmarshal(body, &o); err != nil {
		return nil, err
	}
	snapshot, err := o.snapshot(fact.KindOrder)
	if err != nil {
		return nil, err
	}
	status := strings.TrimPrefix(strings.ToLower(o.Status.line(100)), "wc-")
	f := &fact.Order{
		Snapshot: snapshot, Number: o.Number.line(191), Sequence: int64(o.ID), Key: o.OrderKey.line(191),
		Total: (o.Total + " " + o.Currency).line(64), CreatedAt: *firstDate(o.Created, o.Modified), PaidAt: firstDate(o.Paid),
		Buyer: o.buyer(o.CustomerID), Lines: o.lines(), Charges: o.charges(),
		Renews:  one[id](o.Metadata, "_subscription_renewal").ref(fact.KindSubscription),
		Revives: one[id](o.Metadata, "_subscription_resubscribe").ref(fact.KindSubscription),
		Early:   one[id](o.Metadata, "_subscription_renewal_early") != 0,
	}
	switch {
	case slices.Contains(s.settings.PaidStatuses, status):
		f.State = fact.Paid
	case status == "pending", status == "on-hold", status == "failed":
		f.State = fact.Unpaid
	case status == "cancelled":
		f.State = fact.Void
	case status == "refunded":
		f.State = fact.Refunded
	case status == "trash":
		return &fact.Removal{Snapshot: snapshot}, nil
	case slices.Contains([]string{"checkout-draft", "auto-draft", "draft", "processing", "completed"}, status):
		return nil, nil // not placed yet, or on its way to a status that this shop counts as paid
	default:
		f.State, f.StoreStatus = fact.Unknown, status
	}
	for i := range f.Lines {
		if f.Renews != "" {
			f.Lines[i].Billing = fact.Recurring
		}
	}
	if f.Number == "" {
		f.Number = o.ID.String()
	}
	for _, refund := range o.Refunds {
		f.Refunds = append(f.Refunds, refund.ID.String())
	}
	for _, subscription := range all[id](o.Metadata, "_subscription_switch") {
		f.Switches = append(f.Switches, subscription.ref(fact.KindSubscription))
	}
	for _, subscription := range one[switchData](o.Metadata, "_subscription_switch_data") {
		for i, line := range f.Lines {
			if subscription.Switches[line.ID] != nil {
				f.Lines[i].Billing = fact.Recurring
			}
		}
	}
	return f, nil
}

// charges names the Stripe payment behind an order, by which a dispute finds it. The
// meta can be left over from an earlier attempt, so it counts only without a transaction id.
func (o order) charges() []fact.Ref {
	for _, payment := range []word{o.Transaction, one[word](o.Metadata, "_stripe_intent_id")} {
		switch name := payment.line(150); {
		case strings.HasPrefix(name, "ch_"), strings.HasPrefix(name, "py_"):
			return []fact.Ref{fact.NewRef(catalog.Stripe, fact.KindCharge, name)}
		case strings.HasPrefix(name, "pi_"):
			return []fact.Ref{fact.NewRef(catalog.Stripe, fact.KindIntent, name)}
		case name != "":
			return nil
		}
	}
	return nil
}
