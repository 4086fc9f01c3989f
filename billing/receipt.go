package billing

import (
	"cmp"
	"context"
	"crypto/subtle"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// receiptLife is how long after paying a buyer may see the keys without signing in.
const receiptLife = 7 * day

// Receipt is what a buyer may see of one purchase without signing in.
type Receipt struct {
	Licenses []query.Record // one without a Key belongs to someone who matched only by address
	Waiting  bool           // the store has yet to tell of the payment, or of part of it
}

func errNoReceipt() error {
	return license.Refuse(license.CodeNotFound, "This link is wrong, or no longer works. Sign in to see your licenses.")
}

// OrderReceipt gives the receipt of a WooCommerce order to whoever has its order key.
func (s *Service) OrderReceipt(ctx context.Context, id, key string) (Receipt, error) {
	order, err := load[Order](s.reading(ctx), NewRef(catalog.WooCommerce, KindOrder, id))
	switch {
	case err != nil || order.fact == nil:
		return Receipt{Waiting: true}, err
	case key == "" || subtle.ConstantTimeCompare([]byte(key), []byte(order.fact.Key)) != 1:
		return Receipt{}, errNoReceipt()
	}
	return s.orderReceipt(ctx, order)
}

// CheckoutReceipt gives the receipt of a Stripe Checkout Session, whose id is its secret.
func (s *Service) CheckoutReceipt(ctx context.Context, id string) (Receipt, error) {
	b := s.reading(ctx)
	order, err := load[Order](b, NewRef(catalog.Stripe, KindCheckout, id))
	if order.fact != nil {
		return s.orderReceipt(ctx, order)
	}
	if err != nil {
		return Receipt{}, err
	}
	links, err := mentioning[Link](b, Ref.isLink, Ref(order.row.Ref))
	if len(links) == 0 {
		return Receipt{Waiting: true}, err
	}
	sources := slices.DeleteFunc(slices.Clone(links[0].fact.Between), func(ref Ref) bool { return !ref.isSubscription() })
	invoices, err := mentioning[Order](b, Ref.isOrder, sources...)
	if err != nil {
		return Receipt{}, err
	}
	for _, invoice := range invoices {
		if invoice.fact.Opens {
			sources = append(sources, invoice.fact.Ref) // it holds the one-off items of the same checkout
		}
	}
	receipt, err := s.receipt(ctx, links[0].fact.AsOf, b.DB.Where("source IN ?", sources))
	receipt.Waiting = len(receipt.Licenses) == 0
	return receipt, err
}

func (s *Service) orderReceipt(ctx context.Context, order stored[Order]) (Receipt, error) {
	o, db := order.fact, s.db.Read(ctx)
	if !o.wasPaid() {
		return Receipt{Waiting: !o.takenBack()}, nil
	}
	// A renewal or switch pays for purchases that an earlier order began.
	var paidFor []int64
	if err := db.Model(&models.Payment{}).Where("ref = ?", o.Ref).Pluck("purchase_id", &paidFor).Error; err != nil {
		return Receipt{}, err
	}
	receipt, err := s.receipt(ctx, o.paidAt(), db.Where("id IN ?", paidFor))
	receipt.Waiting = order.row.ReviewAt != nil || order.row.BacklogAt != nil || o.Lines == nil
	return receipt, err
}

func (s *Service) receipt(ctx context.Context, paidAt time.Time, purchases *gorm.DB) (Receipt, error) {
	if s.licenses.Now().Sub(paidAt) > receiptLife {
		return Receipt{}, errNoReceipt()
	}
	licenses, err := s.boughtIn(ctx, purchases)
	if err != nil {
		return Receipt{}, err
	}
	for _, license := range licenses {
		// This link may be how the old key leaked.
		replaced, err := models.Find[models.Event](s.db.Read(ctx).Where("license_id = ? AND type = ? AND at >= ?", license.ID, lifecycle.EventKeyReplaced, paidAt))
		if replaced != nil || err != nil {
			return Receipt{}, cmp.Or(err, errNoReceipt())
		}
	}
	return Receipt{Licenses: licenses}, nil
}

// reading gives books that can only be read.
func (s *Service) reading(ctx context.Context) books {
	return books{Tx: &lifecycle.Tx{DB: s.db.Read(ctx), Now: s.licenses.Now()}}
}

// boughtIn gives the licenses of the standing purchases that a query finds, as their buyer may see them:
// with the key only if the license is the buyer's own, and was tied to the purchase by more than an address.
func (s *Service) boughtIn(ctx context.Context, q *gorm.DB) ([]query.Record, error) {
	var purchases []models.Purchase
	if err := q.Where("standing = ? AND license_id IS NOT NULL", models.Stands).Order("id").Find(&purchases).Error; err != nil {
		return nil, err
	}
	var records []query.Record
	for _, p := range purchases {
		if slices.ContainsFunc(records, func(r query.Record) bool { return r.ID == *p.LicenseID }) {
			continue
		}
		record, err := s.query.Record(ctx, *p.LicenseID)
		if err != nil {
			return nil, err
		}
		if record.StatusAt(s.licenses.Now()) == license.Cancelled {
			continue
		}
		if p.ByAddress || p.BuyerID != record.Customer.ID {
			record = query.Record{License: license.License{ID: record.ID, Plan: record.Plan}}
		}
		records = append(records, record)
	}
	return records, nil
}
