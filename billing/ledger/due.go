package ledger

import (
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// DueForReview lists, oldest first, the facts whose time has come, that have paid for an item which
// the catalog now maps, or whose add-on waits for a license: its buyer may have been given one by hand.
func DueForReview(db *gorm.DB, c *catalog.Catalog, now time.Time) (refs []fact.Ref, err error) {
	var awaited []models.Mention
	if err := models.StartsWith(db.Distinct("ref"), "ref", unmapped+"/").Find(&awaited).Error; err != nil {
		return nil, err
	}
	var mapped []string
	for _, mention := range awaited {
		_, store, item := fact.Ref(mention.Ref).Parts()
		if plan, _ := c.Sells(store, item); plan != nil {
			mapped = append(mapped, mention.Ref)
		}
	}
	err = db.Raw(`SELECT ref FROM (
		SELECT f.id, f.ref FROM kb_mentions m JOIN kb_facts f ON f.id = m.fact_id WHERE m.ref IN ?
		UNION SELECT id, ref FROM kb_facts WHERE review_at <= ?
		UNION SELECT f.id, f.ref FROM kb_purchases p JOIN kb_facts f ON f.ref = p.source WHERE p.license_id IS NULL AND p.standing = ?
	) due ORDER BY id`, mapped, now, rules.Stands).Scan(&refs).Error
	return refs, err
}

// LicensesDue lists some of the licenses whose plan or seats end by now.
func LicensesDue(db *gorm.DB, now time.Time) (ids []int64, err error) {
	err = db.Model(&models.License{}).Where("review_at <= ?", now).Limit(10_000).Pluck("id", &ids).Error
	return ids, err
}

// SoldLicenses lists, a page at a time, the licenses that have a purchase.
func SoldLicenses(db *gorm.DB, after int64, pageSize int) (ids []int64, err error) {
	err = db.Model(&models.Purchase{}).Distinct().Where("license_id > ?", after).Order("license_id").Limit(pageSize).Pluck("license_id", &ids).Error
	return ids, err
}

// ReviewSoon has those of the facts that are known reviewed at the next turn.
func ReviewSoon(db *gorm.DB, refs []string, now time.Time) error {
	for chunk := range slices.Chunk(refs, 500) {
		if err := db.Model(&models.Fact{}).Where("ref IN ? AND review_at IS NULL", chunk).Update("review_at", now).Error; err != nil {
			return err
		}
	}
	return nil
}

func backlog(db *gorm.DB) *gorm.DB {
	return db.Model(&models.Fact{}).Where("backlog_at IS NOT NULL")
}

// CountBacklog counts the records that syncs have stored and not yet worked out.
func CountBacklog(db *gorm.DB) (total int64, err error) {
	err = backlog(db).Count(&total).Error
	return total, err
}

// EachBacklog hands out the backlog a page at a time, oldest payment first. A record that stays in it does not come again.
func EachBacklog(db *gorm.DB, pageSize int, work func([]fact.Ref)) error {
	for last := (models.Fact{BacklogAt: new(time.Unix(0, 0).UTC())}); ; {
		var rows []models.Fact
		err := backlog(db).Select("id", "ref", "backlog_at").Order("backlog_at, id").Limit(pageSize).
			Where("backlog_at >= ? AND (backlog_at > ? OR id > ?)", last.BacklogAt, last.BacklogAt, last.ID).Find(&rows).Error
		if len(rows) == 0 {
			return err
		}
		work(each(rows, func(row models.Fact) fact.Ref { return fact.Ref(row.Ref) }))
		last = rows[len(rows)-1]
	}
}

// LastDelivery gives the id of the newest delivery, or 0.
func LastDelivery(db *gorm.DB) (id int64, err error) {
	err = db.Raw("SELECT COALESCE(MAX(id), 0) FROM kb_deliveries").Scan(&id).Error
	return id, err
}

// SubscriptionsWithSites lists the subscriptions that pay for a license, if it has any site.
func SubscriptionsWithSites(db *gorm.DB, licenseID int64) (refs []fact.Ref, err error) {
	err = db.Model(&models.Purchase{}).Distinct().
		Where("license_id = ? AND standing = ? AND paid_through IS NOT NULL", licenseID, rules.Stands).
		Where("EXISTS (SELECT 1 FROM kb_activations WHERE license_id = ? AND deactivated_at IS NULL)", licenseID).
		Pluck("source", &refs).Error
	return refs, err
}

// NamedByOwnerless lists, a page at a time, the orders and subscriptions that imported licenses without an owner's address name.
func NamedByOwnerless(db *gorm.DB, after fact.Ref) (refs []fact.Ref, err error) {
	err = db.Table("kb_ties t").Joins("JOIN kb_entitlements e ON e.id = t.license_id JOIN kb_customers c ON c.id = e.customer_id").
		Where("c.email = '' AND NOT EXISTS (SELECT 1 FROM kb_events v WHERE v.license_id = e.id AND v.type = ?)", license.EventErased).
		Where("t.ref > ?", after).Distinct().Order("t.ref").Limit(200).Pluck("t.ref", &refs).Error
	return refs, err
}

// CountUntiedImports counts the imported licenses that name no order or subscription, have no purchase, and are not cancelled.
// Only its history tells such a license from one that was issued by hand.
func CountUntiedImports(db *gorm.DB) (total int64, err error) {
	err = db.Table("kb_licenses l").Where("l.status <> ?", license.Cancelled).
		Where("NOT EXISTS (SELECT 1 FROM kb_purchases p WHERE p.license_id = l.id) AND NOT EXISTS (SELECT 1 FROM kb_ties t WHERE t.license_id = l.id)").
		Where("EXISTS (SELECT 1 FROM kb_events v WHERE v.license_id = l.id AND v.type = ? AND v.detail LIKE 'Imported %')", license.EventCreated).
		Count(&total).Error
	return total, err
}

// AlertSubjects lists the subjects of the alerts of a kind, open or dismissed.
func AlertSubjects(db *gorm.DB, kind string) (subjects []string, err error) {
	err = db.Model(&models.Alert{}).Where("kind = ?", kind).Pluck("subject", &subjects).Error
	return subjects, err
}

// AlertSubject gives the subject of an alert, or "" if there is none of that id and kind.
func AlertSubject(db *gorm.DB, id int64, kind string) (subject string, err error) {
	err = db.Model(&models.Alert{}).Where("id = ? AND kind = ?", id, kind).Select("subject").Scan(&subject).Error
	return subject, err
}

// FirstSeen tells when the first fact of any store was stored, or gives the zero time.
func FirstSeen(db *gorm.DB) (time.Time, error) {
	return seenAt(db.Order("id"))
}

// LastCheckoutSeen is FirstSeen for the latest of Stripe's Checkout Sessions.
func LastCheckoutSeen(db *gorm.DB) (time.Time, error) {
	return seenAt(db.Where("ref LIKE ? OR ref LIKE ?", "stripe/checkout/%", "stripe/link/cs%").Order("first_seen_at DESC"))
}

func seenAt(which *gorm.DB) (time.Time, error) {
	row, err := models.Find[models.Fact](which.Select("first_seen_at"))
	if row == nil {
		return time.Time{}, err
	}
	return row.FirstSeenAt, nil
}
