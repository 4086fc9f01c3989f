package fact

import (
	"slices"
	"strings"
)

// Ref names one thing in one store, such as "woocommerce/order/29".
type Ref string

// The kinds of thing that refs name.
const (
	KindOrder        = "order" // an order, an invoice and a checkout are each an Order
	KindInvoice      = "invoice"
	KindCheckout     = "checkout"
	KindSubscription = "subscription"
	KindCustomer     = "customer"
	KindRefund       = "refund"
	KindDispute      = "dispute"
	KindLink         = "link"
	KindCharge       = "charge" // a charge and a payment intent only name a payment, and are no facts
	KindIntent       = "payment_intent"
	KindSeries       = "series"   // a subscription that is known only by its orders, and so is no fact
	KindDetails      = "details"  // a question for an Order's Details; the id is the order's
	KindBegunBy      = "begun_by" // a question for the subscriptions that an order began; the id is the order's
	KindItem         = "item"     // something that a store sells; no fact either
)

// NewRef makes a Ref.
func NewRef(store, kind, id string) Ref {
	return Ref(store + "/" + kind + "/" + id)
}

// Parts gives the store, the kind of thing, and its id there.
func (r Ref) Parts() (store, kind, id string) {
	store, rest, _ := strings.Cut(string(r), "/")
	kind, id, _ = strings.Cut(rest, "/")
	return store, kind, id
}

// Store is the store that the thing is in.
func (r Ref) Store() string {
	store, _, _ := r.Parts()
	return store
}

// Kind is the kind of thing that the ref names.
func (r Ref) Kind() string {
	_, kind, _ := r.Parts()
	return kind
}

// Name is for people, as in "WooCommerce order 29". The title is the store's name as its maker spells it.
func (r Ref) Name(title string) string {
	_, kind, id := r.Parts()
	return title + " " + kind + " " + id
}

// IsSubscription reports whether the ref names a Subscription.
func (r Ref) IsSubscription() bool {
	return r.Kind() == KindSubscription
}

// IsAccount reports whether the ref names an Account.
func (r Ref) IsAccount() bool {
	return r.Kind() == KindCustomer
}

// IsOrder reports whether the ref names an Order.
func (r Ref) IsOrder() bool {
	return r.Kind() == KindOrder || r.Kind() == KindInvoice || r.Kind() == KindCheckout
}

// Union gives the refs of all the lists, sorted, each once, and without the empty one.
func Union(lists ...[]Ref) []Ref {
	all := slices.DeleteFunc(slices.Concat(lists...), func(ref Ref) bool { return ref == "" })
	if len(all) == 0 {
		return nil
	}
	slices.Sort(all)
	return slices.Compact(all)
}
