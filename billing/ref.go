package billing

import (
	"slices"
	"strings"

	"keybridge/lifecycle/catalog"
)

// Ref names one thing in one store, such as "woocommerce/order/29".
type Ref string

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

// Name is for people: "WooCommerce order 29".
func (r Ref) Name() string {
	store, kind, id := r.Parts()
	return StoreName(store) + " " + kind + " " + id
}

// StoreName spells a store's name as its maker does.
func StoreName(store string) string {
	if store == catalog.Stripe {
		return "Stripe"
	}
	return "WooCommerce"
}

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
	KindDetails      = "details" // a question for an Order's Details; the id is the order's
	KindItem         = "item"    // something that a store sells; no fact either
)

// Kind is the kind of thing that the ref names.
func (r Ref) Kind() string {
	_, kind, _ := r.Parts()
	return kind
}

func (r Ref) isSubscription() bool { return r.Kind() == KindSubscription }
func (r Ref) isLink() bool         { return r.Kind() == KindLink }
func (r Ref) isReversal() bool     { return r.Kind() == KindRefund || r.Kind() == KindDispute }

func (r Ref) isOrder() bool {
	return r.Kind() == KindOrder || r.Kind() == KindInvoice || r.Kind() == KindCheckout
}

// union gives the refs of both lists, sorted, each once, and without the empty one.
func union(a, b []Ref) []Ref {
	all := slices.DeleteFunc(slices.Concat(a, b), func(ref Ref) bool { return ref == "" })
	slices.Sort(all)
	return slices.Compact(all)
}
