package billing

import (
	"context"
	"errors"
	"fmt"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// Review works out again the facts that have been waiting: for a plan, since the catalog
// has changed, or for a subscription whose time is up. One that fails holds up no other.
func (s *Service) Review(ctx context.Context) error {
	db, licenses := s.db, s.licenses
	catalog, err := licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	var mapped []Ref
	for _, item := range catalog.Items() {
		mapped = append(mapped, planlessRef(item.Store, item.ID))
	}
	var refs []Ref
	err = db.Read(ctx).Raw(`SELECT ref FROM (
		SELECT f.id, f.ref FROM kb_mentions m JOIN kb_facts f ON f.id = m.fact_id WHERE m.ref IN ?
		UNION SELECT id, ref FROM kb_facts WHERE review_at <= ?
	) due ORDER BY id`, mapped, licenses.Now()).Scan(&refs).Error
	for _, ref := range refs {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		failed := licenses.Write(ctx, ref.Name()+", worked out again", func(tx *lifecycle.Tx) error { return books{Tx: tx, stores: s.stores}.review(ref) })
		if failed != nil && err == nil {
			err = fmt.Errorf("%s: %w", ref.Name(), failed)
		}
	}
	return errors.Join(err, resolveMapped(ctx, db, licenses, catalog))
}

// planless starts the refs under which a paid line waits for its item to get a plan.
const planless = "planless"

func planlessRef(store, item string) Ref {
	return NewRef(planless, store, item)
}

// awaitPlan has a fact worked out again once the line's item is mapped, even if it is ignored now.
func (b books) awaitPlan(row models.Fact, line Line) error {
	source := Ref(row.Ref)
	var refs []Ref
	for _, item := range line.Items {
		// An ignored variation of a mapped product would be worked out again for ever.
		if plan, _ := b.Catalog.Sells(source.Store(), item); plan == nil {
			refs = append(refs, planlessRef(source.Store(), item))
		}
	}
	var awaited int64
	err := b.DB.Model(&models.Mention{}).Where("fact_id = ? AND ref IN ?", row.ID, refs).Count(&awaited).Error
	if err == nil {
		err = b.index(row.ID, refs)
	}
	if _, ignored := b.Catalog.Sells(source.Store(), line.Items...); ignored || err != nil {
		return err
	}
	return b.alertUnmapped(source, line, int(awaited) < len(union(refs, nil)))
}

func (b books) review(ref Ref) error {
	waits := models.StartsWith(b.DB.Where("fact_id = (SELECT id FROM kb_facts WHERE ref = ?)", ref), "ref", planless+"/")
	if err := waits.Delete(&models.Mention{}).Error; err != nil {
		return err
	}
	return b.settle(ref)
}

// resolveMapped withdraws the alerts about items that the catalog now lists.
func resolveMapped(ctx context.Context, db *models.DB, licenses *lifecycle.Service, catalog *catalog.Catalog) error {
	var subjects []string
	if err := db.Read(ctx).Model(&models.Alert{}).Where("kind = ?", AlertUnmappedItem).Pluck("subject", &subjects).Error; err != nil {
		return err
	}
	for _, subject := range subjects {
		store, ids := UnmappedItem(subject)
		if _, listed := catalog.Sells(store, ids...); !listed {
			continue
		}
		if err := licenses.Write(ctx, "catalog", func(tx *lifecycle.Tx) error { return tx.Resolve(AlertUnmappedItem, subject) }); err != nil {
			return err
		}
	}
	return nil
}
