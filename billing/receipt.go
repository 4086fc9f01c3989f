package billing

import (
	"cmp"
	"context"
	"crypto/subtle"
	"slices"
	"strings"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/internal/phrase"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// receiptLife is how long after paying a buyer may see the keys without signing in.
const receiptLife = 7 * 24 * time.Hour

// Receipt is what a buyer may see of one purchase without signing in.
type Receipt struct {
	Licenses []query.Record // one without a Key belongs to someone who matched only by address
	Waiting  bool           // the store has yet to tell of the payment, or of part of it
}

func errNoReceipt() error {
	return license.RefuseCustomer(license.CodeNotFound, phrase.New("This link is wrong, or no longer works. Sign in to see your licenses."))
}

// OrderReceipt gives the receipt of a WooCommerce order to whoever has its order key.
func (s *Service) OrderReceipt(ctx context.Context, id, key string) (Receipt, error) {
	entry, err := ledger.Entry(s.db.Read(ctx), fact.NewRef(catalog.WooCommerce, fact.KindOrder, id))
	o, known := entry.Fact.(*fact.Order)
	switch {
	case !known:
		return Receipt{Waiting: true}, err
	case !hasKey(o, key):
		return Receipt{}, errNoReceipt()
	}
	return s.orderReceipt(ctx, entry, o)
}

func hasKey(o *fact.Order, key string) bool {
	return key != "" && subtle.ConstantTimeCompare([]byte(fact.HashKey(key)), []byte(o.KeyHash)) == 1
}

// CheckoutReceipt gives the receipt of a Stripe Checkout Session, whose id is its secret.
func (s *Service) CheckoutReceipt(ctx context.Context, id string) (Receipt, error) {
	if strings.Contains(id, HiddenMark) {
		return Receipt{}, errNoReceipt()
	}
	db, checkout := s.db.Read(ctx), fact.NewRef(catalog.Stripe, fact.KindCheckout, string(s.Store(catalog.Stripe).Redact([]byte(id))))
	related, err := ledger.Related(db, checkout)
	if len(related) == 0 && err == nil {
		checkout = fact.NewRef(catalog.Stripe, fact.KindCheckout, id) // from before ids were hidden
		related, err = ledger.Related(db, checkout)
	}
	if err != nil {
		return Receipt{}, err
	}
	facts := fact.NewSet(related, 0, s.licenses.Now())
	if o := fact.Get[*fact.Order](facts, checkout); o != nil {
		receipt, err := s.orderReceipt(ctx, facts.Entry(checkout), o)
		if invoice := facts.TwinOf(o); invoice != nil && len(receipt.Licenses) == 0 && err == nil {
			return s.orderReceipt(ctx, facts.Entry(invoice.Ref), invoice) // it came first, and has the purchases
		}
		return receipt, err
	}
	links := fact.Referring[*fact.Link](facts, checkout)
	if len(links) == 0 {
		return Receipt{Waiting: true}, nil
	}
	sources := slices.DeleteFunc(slices.Clone(links[0].Between), func(ref fact.Ref) bool { return !ref.IsSubscription() })
	for _, invoice := range fact.Referring[*fact.Order](facts, sources...) {
		if invoice.Opens {
			sources = append(sources, invoice.Ref) // it holds the one-off items of the same checkout
		}
	}
	purchases, err := ledger.PurchasesOf(db, sources)
	if err != nil {
		return Receipt{}, err
	}
	receipt, err := s.receipt(ctx, links[0].AsOf, purchases)
	receipt.Waiting = len(receipt.Licenses) == 0
	return receipt, err
}

func (s *Service) orderReceipt(ctx context.Context, entry fact.Entry, o *fact.Order) (Receipt, error) {
	if !o.WasPaid() {
		return Receipt{Waiting: !o.TakenBack()}, nil
	}
	purchases, err := ledger.PaidBy(s.db.Read(ctx), o.Ref)
	if err != nil {
		return Receipt{}, err
	}
	receipt, err := s.receipt(ctx, o.PaymentTime(), purchases)
	receipt.Waiting = isUnfinished(entry) || o.Lines == nil
	return receipt, err
}

// isUnfinished reports whether an order may still bring another key.
func isUnfinished(order fact.Entry) bool {
	return order.Fact == nil || order.ReviewAt != nil || order.BacklogAt != nil
}

func (s *Service) receipt(ctx context.Context, paidAt time.Time, purchases []rules.Purchase) (Receipt, error) {
	if s.licenses.Now().Sub(paidAt) > receiptLife {
		return Receipt{}, errNoReceipt()
	}
	licenses, err := s.shownToBuyer(ctx, purchases)
	if err != nil {
		return Receipt{}, err
	}
	for _, l := range licenses {
		// This link may be how the old key leaked.
		if replaced, err := ledger.KeyReplacedSince(s.db.Read(ctx), l.ID, paidAt); replaced || err != nil {
			return Receipt{}, cmp.Or(err, errNoReceipt())
		}
	}
	return Receipt{Licenses: licenses}, nil
}

// shownToBuyer gives the licenses of the purchases that stand, as their buyer may see them:
// with the key only if the license is the buyer's own, and more than an address links them to it.
func (s *Service) shownToBuyer(ctx context.Context, purchases []rules.Purchase) (records []query.Record, err error) {
	for _, p := range purchases {
		listed := query.Find(records, p.LicenseID) != nil
		if p.Standing != rules.Stands || p.LicenseID == 0 || listed {
			continue
		}
		record, err := s.query.Record(ctx, p.LicenseID)
		if err != nil {
			return nil, err
		}
		if record.StatusAt(s.licenses.Now()) == license.Cancelled {
			continue
		}
		if p.ByAddress || p.Gift || p.BuyerID != record.Customer.ID {
			record = query.Record{License: license.License{ID: record.ID, Plan: record.Plan}}
		}
		records = append(records, record)
	}
	return records, nil
}
