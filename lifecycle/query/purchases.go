package query

import (
	"context"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Purchase is what was bought, by whom, and in which order.
type Purchase struct {
	models.Purchase
	Plan  *catalog.Plan
	Email string         // the buyer's
	Order models.Payment // the one that began it; zero if the store has sent only a subscription
}

// Purchase reads one purchase.
func (r *Reader) Purchase(ctx context.Context, id int64) (Purchase, error) {
	db := r.db.Read(ctx)
	row, err := models.Find[models.Purchase](db.Where("id = ?", id))
	if err != nil {
		return Purchase{}, err
	}
	if row == nil {
		return Purchase{}, license.Refuse(license.CodeNotFound, "There is no purchase %d.", id)
	}
	purchases, err := r.purchases(db, []models.Purchase{*row})
	if err != nil {
		return Purchase{}, err
	}
	return purchases[0], nil
}

// Purchases lists those of a license by the time of their payment, because a store may tell of an older one later.
func (r *Reader) Purchases(ctx context.Context, id int64, page models.Page) (list models.List[Purchase], err error) {
	db := r.db.Read(ctx)
	if err := mustExist(db, id); err != nil {
		return list, err
	}
	which, limit := db.Where("license_id = ?", id), max(page.Limit, 1)
	if page.Before > 0 {
		which = which.Where("(paid_at, id) < (SELECT paid_at, id FROM kb_purchases WHERE id = ?)", page.Before)
	}
	var rows []models.Purchase
	if err := which.Order("paid_at DESC, id DESC").Limit(limit + 1).Find(&rows).Error; err != nil {
		return list, err
	}
	if len(rows) > limit {
		rows, list.Next = rows[:limit], rows[limit-1].ID
	}
	list.Rows, err = r.purchases(db, rows)
	return list, err
}

func (r *Reader) purchases(db *gorm.DB, rows []models.Purchase) ([]Purchase, error) {
	var ids, buyerIDs []int64
	for _, row := range rows {
		ids, buyerIDs = append(ids, row.ID), append(buyerIDs, row.BuyerID)
	}
	var buyers []models.Customer
	if err := db.Where("id IN ?", buyerIDs).Find(&buyers).Error; err != nil {
		return nil, err
	}
	var payments []models.Payment
	if err := db.Where("purchase_id IN ?", ids).Order("paid_at DESC, id DESC").Find(&payments).Error; err != nil {
		return nil, err
	}
	emails, earliest := map[int64]string{}, map[int64]models.Payment{}
	for _, buyer := range buyers {
		emails[buyer.ID] = buyer.Email
	}
	for _, payment := range payments {
		earliest[payment.PurchaseID] = payment
	}

	purchases := make([]Purchase, len(rows))
	for i, row := range rows {
		plan, err := r.licenses.Plan(db, row.PlanID)
		if err != nil {
			return nil, err
		}
		purchases[i] = Purchase{Purchase: row, Plan: plan, Email: emails[row.BuyerID], Order: earliest[row.ID]}
	}
	return purchases, nil
}

// CountOnPlans counts the licenses that get their seats from some plans. Cancelled ones, and those with an override, do not.
func (r *Reader) CountOnPlans(ctx context.Context, plans []*catalog.Plan) (total int, err error) {
	for _, plan := range plans {
		var count int64
		err := r.db.Read(ctx).Model(&models.License{}).
			Where("product_id = ? AND plan_id = ? AND status <> ? AND seat_override IS NULL", plan.Product.ID, plan.ID, license.Cancelled).Count(&count).Error
		if err != nil {
			return 0, err
		}
		total += int(count)
	}
	return total, nil
}

// BoughtBy lists what some customers have paid for, whoever owns the license, oldest first.
func (r *Reader) BoughtBy(ctx context.Context, customerIDs []int64) ([]Purchase, error) {
	db := r.db.Read(ctx)
	var rows []models.Purchase
	if err := db.Where("buyer_id IN ? AND standing <> ?", customerIDs, models.TakenOver).Order("paid_at, id").Find(&rows).Error; err != nil {
		return nil, err
	}
	return r.purchases(db, rows)
}
