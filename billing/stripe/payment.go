package stripe

import (
	"errors"
	"fmt"

	"keybridge/billing"
	"keybridge/billing/fact"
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
	facts := link(p.ID, seen.at, p.Invoice.ref(fact.KindInvoice), p.Payment.Intent.ref(fact.KindIntent), p.Payment.Charge.ref(fact.KindCharge))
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
	return billing.Reading{Facts: link(i.ID, seen.at, i.ID.ref(fact.KindIntent), i.Invoice.ref(fact.KindInvoice), i.Charge.ref(fact.KindCharge))}, nil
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
	names := known(c.ID.ref(fact.KindCharge), c.Intent.ref(fact.KindIntent), c.Invoice.ref(fact.KindInvoice))
	var facts []fact.Fact
	if c.Refunded || c.AmountRefunded > 0 {
		refund := &fact.Reversal{
			Snapshot: c.ID.snapshot(fact.KindRefund, seen.at), State: fact.RefundedInPart, Since: c.refundedAt.or(seen.at), Payments: names,
		}
		if c.Refunded {
			refund.State = fact.RefundedInFull
		}
		facts = append(facts, refund)
	}
	if c.Invoice != "" || seen.event == "" {
		facts = append(facts, link(c.ID, seen.at, names...)...)
	}
	return reading(facts, noInvoice), nil
}

// refund says only whether it has failed. Its charge says whether all the money has gone back.
type refund struct {
	ID      id
	Created unix
	Status  string
	Charge  field
	Intent  id `json:"payment_intent"`
}

func (r *refund) read(seen sighting) (billing.Reading, error) {
	var ofCharge billing.Reading
	var err error
	if r.Charge.expanded != nil {
		ofCharge, err = readObject(r.Charge.expanded, &charge{refundedAt: r.Created}, seen)
	}
	if err != nil || r.Status != "failed" && r.Status != "canceled" {
		return reading(ofCharge.Facts, "The refund has not failed."), err
	}
	if !validID.MatchString(r.Charge.id) {
		return billing.Reading{}, errors.New("the refund's charge has no id")
	}
	failure := &fact.Reversal{
		Snapshot: r.ID.snapshot(fact.KindRefund, seen.at), State: fact.RefundFailed, Since: seen.at,
		Payments: known(id(r.Charge.id).ref(fact.KindCharge), r.Intent.ref(fact.KindIntent)),
	}
	if seen.event == "" {
		failure.Since = r.Created.or(seen.at)
	}
	return billing.Reading{Facts: append(ofCharge.Facts, failure)}, nil
}

type dispute struct {
	ID      id
	Created unix
	Status  string
	Charge  id
	Intent  id `json:"payment_intent"`
}

func (d *dispute) read(seen sighting) (billing.Reading, error) {
	f := &fact.Reversal{
		Snapshot: d.ID.snapshot(fact.KindDispute, seen.at), Since: seen.at,
		Payments: known(d.Charge.ref(fact.KindCharge), d.Intent.ref(fact.KindIntent)),
	}
	if seen.event == "" {
		f.Since = d.Created.or(seen.at)
	}
	switch d.Status {
	case "warning_needs_response", "warning_under_review":
		f.State = fact.Inquiry
	case "needs_response", "under_review":
		f.State = fact.DisputeOpen
	case "won", "warning_closed", "prevented", "charge_refunded": // a refund tells of itself
		f.State = fact.DisputeClosed
	case "lost":
		f.State = fact.DisputeLost
	default:
		return billing.Reading{}, fmt.Errorf("the dispute has the unknown status %.40q", d.Status)
	}
	return billing.Reading{Facts: []fact.Fact{f}}, nil
}
