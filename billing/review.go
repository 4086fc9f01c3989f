package billing

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"keybridge/lifecycle"
	"keybridge/models"
)

// Review works out again the facts that have been waiting: for a plan, since the catalog
// has changed, or for a subscription whose time is up. One that fails holds up no other.
func Review(ctx context.Context, db *models.DB, licenses *lifecycle.Service) error {
	catalog, err := licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	var refs []Ref
	err = db.Read(ctx).Raw(`SELECT ref FROM (
		SELECT id, ref FROM kb_facts WHERE unmapped_in < ? UNION SELECT id, ref FROM kb_facts WHERE review_at <= ?
	) due ORDER BY id`, catalog.Version, licenses.Now()).Scan(&refs).Error
	for _, ref := range refs {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		failed := licenses.Write(ctx, ref.Name()+", worked out again", func(tx *lifecycle.Tx) error { return books{tx}.review(ref) })
		if failed != nil && err == nil {
			err = fmt.Errorf("%s: %w", ref.Name(), failed)
		}
	}
	return errors.Join(err, resolveMapped(ctx, db, licenses, catalog))
}

func (b books) review(ref Ref) error {
	if ref.isSubscription() {
		subscription, err := load[Subscription](b, ref)
		if err != nil {
			return err
		}
		return b.settleSubscriptionAndOrders(subscription)
	}
	order, err := load[Order](b, ref)
	if err != nil {
		return err
	}
	return b.settleOrder(order)
}

// resolveMapped withdraws the alerts about items that the catalog now lists.
func resolveMapped(ctx context.Context, db *models.DB, licenses *lifecycle.Service, catalog *lifecycle.Catalog) error {
	var subjects []string
	if err := db.Read(ctx).Model(&models.Alert{}).Where("kind = ?", AlertUnmappedItem).Pluck("subject", &subjects).Error; err != nil {
		return err
	}
	for _, subject := range subjects {
		store, _, ids := Ref(subject).Parts()
		if _, listed := catalog.Sells(store, strings.Fields(ids)...); !listed {
			continue
		}
		if err := licenses.Write(ctx, "catalog", func(tx *lifecycle.Tx) error { return tx.Resolve(AlertUnmappedItem, subject) }); err != nil {
			return err
		}
	}
	return nil
}
