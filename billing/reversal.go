package billing

import (
	"slices"
	"time"

	"keybridge/internal/clock"

	"keybridge/models"
)

// ReversalState says how far an attempt to get money back has come.
type ReversalState string

// The states of a refund or dispute.
const (
	RefundedInPart ReversalState = "refunded_in_part" // it names no line, and so changes nothing
	RefundedInFull ReversalState = "refunded"
	Inquiry        ReversalState = "inquiry"
	DisputeOpen    ReversalState = "open"
	DisputeClosed  ReversalState = "closed" // the shop kept the money
	DisputeLost    ReversalState = "lost"
)

// reversalWait is how long a refund or dispute may be ahead of its payment before an admin is told.
const reversalWait = time.Hour

// Reversal is the newest known state of a dispute, or of the refunds of one charge. It may come
// before its payment, and from another store: Stripe tells of disputes over WooCommerce orders.
type Reversal struct {
	Snapshot
	State    ReversalState `json:"state"`
	Since    time.Time     `json:"since"`    // when it is first known to have been in that state; reading it again does not move this
	Payments []Ref         `json:"payments"` // every name that it has for the payment
}

// Link says that several refs name one payment, such as an invoice and its payment intent.
type Link struct {
	Snapshot
	Between []Ref `json:"between"`
}

// Within one second, a refund or dispute can only have moved on.
func (r *Reversal) outranks(other *Reversal) (decided, wins bool) {
	return r.AsOf.Equal(other.AsOf) && r.stage() != other.stage(), r.stage() > other.stage()
}

func (r *Reversal) stage() int {
	switch r.State {
	case RefundedInPart, Inquiry:
		return 0
	case DisputeOpen:
		return 1
	}
	return 2
}

func (r *Reversal) changesNothing() bool {
	return r.State == RefundedInPart || r.State == DisputeClosed
}

func (r *Reversal) remember(other *Reversal) {
	r.Payments = union(r.Payments, other.Payments)
	if r.State == other.State {
		r.Since = clock.Earlier(r.Since, other.Since)
	}
}

func (r *Reversal) hasGranted() bool { return false }
func (r *Reversal) mentions() []Ref  { return r.Payments }

func (l *Link) outranks(*Link) (decided, wins bool) { return true, false }
func (l *Link) remember(other *Link)                { l.Between = union(l.Between, other.Between) }
func (l *Link) hasGranted() bool                    { return false }
func (l *Link) mentions() []Ref                     { return l.Between }

func (r *Reversal) keep(in *intake) error {
	reversal, changed, err := merge(in, r)
	if err != nil || !changed && reversal.row.ReviewAt == nil {
		return err
	}
	r = reversal.fact
	placed, err := in.reverse(r.Payments)
	if placed || err != nil || r.changesNothing() {
		return err
	}
	// Newer events do not say which invoice a charge paid, but the API does. Its answer must not ask the same again.
	if i := slices.IndexFunc(r.Payments, func(ref Ref) bool { return ref.Kind() == KindCharge }); i >= 0 && !in.answers {
		in.ask(r.Payments[i])
	}
	if in.Now.Sub(r.Since) > oldNews || reversal.row.ReviewAt != nil {
		return nil
	}
	return in.DB.Model(&reversal.row).Update("review_at", in.Now.Add(reversalWait)).Error
}

func (l *Link) keep(in *intake) error {
	link, changed, err := merge(in, l)
	if err == nil && changed {
		_, err = in.reverse(link.fact.Between)
	}
	return err
}

// reverse brings the reversals of a payment to its orders, and reports whether it has any orders.
func (in *intake) reverse(payment []Ref) (bool, error) {
	orders, err := in.ordersPaidBy(payment)
	if err != nil {
		return false, err
	}
	for _, order := range orders {
		changed, err := in.attachReversals(&order)
		if err == nil && changed {
			err = in.touch(order.row, order.fact.paidAt())
		}
		if err != nil {
			return false, err
		}
	}
	return len(orders) > 0, nil
}

// namesOf adds all that links say is the same payment, and lists the facts that mention it by any of these names.
func (b books) namesOf(payment []Ref) (names []Ref, mentioners []models.Fact, err error) {
	const steps = 2 // from a charge over its intent to an invoice
	for step := 0; ; step++ {
		if mentioners, err = b.mentioners(payment); err != nil || step == steps {
			return payment, mentioners, err
		}
		links, err := loadOfKind[Link](b, Ref.isLink, mentioners)
		if len(links) == 0 {
			return payment, mentioners, err
		}
		for _, link := range links {
			payment = union(payment, link.fact.Between)
		}
	}
}

func (b books) ordersPaidBy(payment []Ref) ([]stored[Order], error) {
	names, _, err := b.namesOf(payment)
	if err != nil {
		return nil, err
	}
	// A link may also lead to a subscription, which is no payment.
	names = slices.DeleteFunc(slices.Clone(names), Ref.isSubscription)
	orders, err := mentioning[Order](b, Ref.isOrder, names...)
	if err != nil {
		return nil, err
	}
	invoices, err := loadAll[Order](b.DB.Where("ref IN ?", slices.DeleteFunc(names, func(ref Ref) bool { return ref.Kind() != KindInvoice })))
	return append(orders, invoices...), err
}

// attachReversals copies an order's reversals into it, so that what it grants depends on the order alone.
func (b books) attachReversals(order *stored[Order]) (bool, error) {
	o := order.fact
	var found []stored[Reversal]
	if len(o.Charges) > 0 || o.Ref.Kind() == KindInvoice {
		_, mentioners, err := b.namesOf(union(o.Charges, []Ref{o.Ref}))
		if err == nil {
			found, err = loadOfKind[Reversal](b, Ref.isReversal, mentioners)
		}
		if err != nil {
			return false, err
		}
	}
	o.Reversals = nil
	for _, reversal := range found {
		o.Reversals = append(o.Reversals, *reversal.fact)
		if err := b.Resolve(AlertUnplacedRefund, reversal.row.Ref); err != nil {
			return false, err
		}
	}
	return order.save(b)
}

func (b books) alertUnplacedReversal(ref Ref) error {
	reversal, err := load[Reversal](b, ref)
	if err != nil {
		return err
	}
	if err := b.DB.Model(&reversal.row).Update("review_at", nil).Error; err != nil {
		return err
	}
	orders, err := b.ordersPaidBy(reversal.fact.Payments)
	if len(orders) > 0 || reversal.fact.changesNothing() || err != nil {
		return err
	}
	return b.alert(AlertUnplacedRefund, string(ref), "%s belongs to no payment that Keybridge knows, so no license has changed. "+
		"If it was for a license, change that by hand, and check that the endpoint receives invoice_payment.paid.", ref.Name())
}
