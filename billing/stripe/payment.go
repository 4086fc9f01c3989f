package stripe

import (
	"fmt"

	"keybridge/billing"
)

const noInvoice = "It ties no payment to an invoice."

// invoicePayment is the only object of the new shape that says which payment paid an invoice.
type invoicePayment struct {
	ID      id
	Invoice id
	Payment struct {
		Intent id `json:"payment_intent"`
		Charge id
	}
}

func (p *invoicePayment) read(seen sighting) (billing.Reading, error) {
	facts := link(p.ID, seen.at, p.Invoice.ref(billing.KindInvoice), p.Payment.Intent.ref(billing.KindIntent), p.Payment.Charge.ref(billing.KindCharge))
	return reading(facts, noInvoice), nil
}

type intent struct {
	ID      id
	Invoice id // the old shape
	Charge  id `json:"latest_charge"`
}

func (i *intent) read(seen sighting) (billing.Reading, error) {
	if i.Invoice == "" {
		return billing.Ignore(noInvoice), nil
	}
	return billing.Reading{Facts: link(i.ID, seen.at, i.ID.ref(billing.KindIntent), i.Invoice.ref(billing.KindInvoice), i.Charge.ref(billing.KindCharge))}, nil
}

type charge struct {
	ID             id
	Invoice        id // the old shape
	Intent         id `json:"payment_intent"`
	Refunded       bool
	AmountRefunded int64 `json:"amount_refunded"`

	refundedAt unix // if the refund itself has been read
}

func (c *charge) read(seen sighting) (billing.Reading, error) {
	names := known(c.ID.ref(billing.KindCharge), c.Intent.ref(billing.KindIntent), c.Invoice.ref(billing.KindInvoice))
	var facts []billing.Fact
	if c.Refunded || c.AmountRefunded > 0 {
		refund := &billing.Reversal{
			Snapshot: c.ID.snapshot(billing.KindRefund, seen.at), State: billing.RefundedInPart, Since: c.refundedAt.or(seen.at), Payments: names,
		}
		if c.Refunded {
			refund.State = billing.RefundedInFull
		}
		facts = append(facts, refund)
	}
	if c.Invoice != "" || seen.event == "" {
		facts = append(facts, link(c.ID, seen.at, names...)...)
	}
	return reading(facts, noInvoice), nil
}

// refund only leads to its charge, which says whether all the money has gone back.
type refund struct {
	Created unix
	Charge  field
}

func (r *refund) read(seen sighting) (billing.Reading, error) {
	if r.Charge.expanded == nil {
		return billing.Reading{}, nil
	}
	return readObject(r.Charge.expanded, &charge{refundedAt: r.Created}, seen)
}

type dispute struct {
	ID      id
	Created unix
	Status  string
	Charge  id
	Intent  id `json:"payment_intent"`
}

func (d *dispute) read(seen sighting) (billing.Reading, error) {
	fact := &billing.Reversal{
		Snapshot: d.ID.snapshot(billing.KindDispute, seen.at), Since: seen.at,
		Payments: known(d.Charge.ref(billing.KindCharge), d.Intent.ref(billing.KindIntent)),
	}
	if seen.event == "" {
		fact.Since = d.Created.or(seen.at)
	}
	switch d.Status {
	case "warning_needs_response", "warning_under_review":
		fact.State = billing.Inquiry
	case "needs_response", "under_review":
		fact.State = billing.DisputeOpen
	case "won", "warning_closed", "prevented", "charge_refunded": // a refund tells of itself
		fact.State = billing.DisputeClosed
	case "lost":
		fact.State = billing.DisputeLost
	default:
		return billing.Reading{}, fmt.Errorf("the dispute has the unknown status %.40q", d.Status)
	}
	return billing.Reading{Facts: []billing.Fact{fact}}, nil
}
