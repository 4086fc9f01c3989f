package woocommerce

import (
	"cmp"
	"encoding/json"
	"maps"
	"math/big"
	"slices"
	"strings"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
)

type order struct {
	sale
	Total         word
	Currency      word
	Transaction   word   `json:"transaction_id"`
	CreatedVia    word   `json:"created_via"`
	Lang          word   // from Polylang
	Subscriptions idList // from Flexible Subscriptions
	Refunds       list[struct {
		ID    id
		Total word
	}]
}

// switchData says, for each switched subscription, which of the order's lines switch it.
type switchData = list[struct {
	Switches map[string]json.RawMessage
}]

func (s *Store) readOrder(body []byte) (fact.Fact, error) {
	var o order
	if err := decode(body, &o); err != nil {
		return nil, err
	}
	snapshot, err := o.snapshot(fact.KindOrder)
	if err != nil {
		return nil, err
	}
	status := strings.TrimPrefix(strings.ToLower(o.Status.line(100)), "wc-")
	language := cmp.Or(o.Lang, one[word](o.Metadata, "wpml_language"))
	f := &fact.Order{
		Snapshot: snapshot, Number: o.number(), Sequence: int64(o.ID), KeyHash: keyHash(o.OrderKey),
		Total: (o.Total + " " + o.Currency).line(64), CreatedAt: *firstDate(o.Created, o.Paid, date{snapshot.AsOf}), PaidAt: firstDate(o.Paid),
		Buyer: o.buyer(o.CustomerID), Lines: o.LineItems.lines(), Charges: o.charges(), Series: o.series(),
		ByHand: o.CreatedVia == "admin", Anonymized: o.isAnonymized(), Language: language.line(35), Translated: language != "",
	}
	switch {
	case o.isRefundedInFull(): // a gateway can set it to completed again, when it closes an inquiry
		f.State = fact.Refunded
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
	if o.LineItems.garbled || !o.LineItems.isList {
		if f.State == fact.Paid {
			return nil, errNoLines
		}
		f.Lines = nil // those that are known stand, and a refund still reaches them
	}
	for _, refund := range o.Refunds {
		if refund.ID != 0 {
			f.Refunds = append(f.Refunds, refund.ID.String())
		}
	}
	if f.Series != nil {
		describeSeries(f.Lines, o.LineItems.sold, f.Series)
	} else {
		o.describeSubscriptions(f)
	}
	return f, nil
}

func (o order) isRefundedInFull() bool {
	total, refunded, counted := o.Total.amount(), new(big.Rat), map[id]bool{}
	for _, refund := range o.Refunds {
		if amount := refund.Total.amount(); amount != nil && !counted[refund.ID] {
			refunded.Add(refunded, amount.Abs(amount))
			counted[refund.ID] = refund.ID != 0
		}
	}
	return total != nil && total.Sign() > 0 && refunded.Cmp(total) >= 0
}

// describeSubscriptions adds what the order does to subscriptions of WooCommerce Subscriptions.
func (o order) describeSubscriptions(f *fact.Order) {
	f.Renews = one[id](o.Metadata, "_subscription_renewal").ref(fact.KindSubscription)
	f.Revives = one[id](o.Metadata, "_subscription_resubscribe").ref(fact.KindSubscription)
	f.Early = one[id](o.Metadata, "_subscription_renewal_early") != 0
	for _, subscription := range slices.Concat(all[idList](o.Metadata, "_subscription_switch")...) {
		f.Switches = append(f.Switches, subscription.ref(fact.KindSubscription))
	}
	switched := map[string]json.RawMessage{}
	for _, subscription := range one[switchData](o.Metadata, "_subscription_switch_data") {
		maps.Copy(switched, subscription.Switches)
	}
	for i, line := range f.Lines {
		if f.Renews != "" || switched[line.ID] != nil {
			f.Lines[i].Billing = fact.Recurring
		}
	}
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
