package ledger

import (
	"encoding/json"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Entry reads what is known of one thing, which may be the zero Entry.
func Entry(db *gorm.DB, ref fact.Ref) (fact.Entry, error) {
	row, err := models.Find[models.Fact](db.Where("ref = ?", ref))
	if row == nil {
		return fact.Entry{}, err
	}
	return entryOf(*row, nil)
}

// Related reads a thing, and the facts that refer to it or that it leads to.
func Related(db *gorm.DB, ref fact.Ref) ([]fact.Entry, error) {
	l := newLoader(db)
	l.relatedFacts(rules.Scope{Refs: []fact.Ref{ref}})
	return l.Facts, l.err
}

// PaidBy lists the purchases that an order paid for. Those of a renewal or switch began with an earlier order.
func PaidBy(db *gorm.DB, order fact.Ref) ([]rules.Purchase, error) {
	var ids []int64
	if err := db.Model(&models.Payment{}).Where("ref = ?", order).Pluck("purchase_id", &ids).Error; err != nil {
		return nil, err
	}
	return purchases(db.Where("id IN ?", ids))
}

// PurchasesOf lists the purchases of orders and subscriptions.
func PurchasesOf(db *gorm.DB, sources []fact.Ref) ([]rules.Purchase, error) {
	return purchases(db.Where("source IN ?", sources))
}

// BoughtIn lists the purchases of one round of an order, with those of the subscriptions that it began.
func BoughtIn(db *gorm.DB, order fact.Ref, round int) ([]rules.Purchase, error) {
	return purchases(db.Where("bought_in = ? AND round = ?", order, round))
}

func purchases(query *gorm.DB) ([]rules.Purchase, error) {
	var rows []models.Purchase
	err := query.Order("id").Find(&rows).Error
	return each(rows, purchaseOf), err
}

// PayerOf gives the customer who pays for a subscription, or nil.
func PayerOf(db *gorm.DB, subscription fact.Ref) (*models.Customer, error) {
	return models.Find[models.Customer](db.Where("id = (SELECT buyer_id FROM kb_purchases WHERE source = ? AND gift = ? ORDER BY id DESC LIMIT 1)", subscription, false))
}

// KeyReplacedSince reports whether a license has got a new key at or after a time.
func KeyReplacedSince(db *gorm.DB, licenseID int64, since time.Time) (bool, error) {
	event, err := models.Find[models.Event](db.Where("license_id = ? AND type = ? AND at >= ?", licenseID, license.EventKeyReplaced, since))
	return event != nil, err
}

// FactsNaming finds the orders, subscriptions and accounts of a person, paid or not. It reads every fact, which is rare enough.
func FactsNaming(db *gorm.DB, customerIDs []int64, accounts, addresses []string) ([]fact.Ref, error) {
	var refs []fact.Ref
	err := db.Raw(`SELECT source FROM kb_purchases WHERE buyer_id IN ?
		UNION SELECT y.ref FROM kb_payments y JOIN kb_purchases p ON p.id = y.purchase_id WHERE p.buyer_id IN ?`, customerIDs, customerIDs).Scan(&refs).Error
	if err != nil {
		return nil, err
	}
	for _, account := range accounts {
		refs = append(refs, fact.Ref(account))
	}
	var batch []models.Fact
	err = db.Select("id", "ref", "data").Where("data <> ''").FindInBatches(&batch, 1000, func(*gorm.DB, int) error {
		for _, row := range batch {
			var named struct{ Buyer customer.Buyer }
			if err := json.Unmarshal([]byte(row.Data), &named); err != nil {
				return err
			}
			if slices.Contains(addresses, named.Buyer.Email) || slices.Contains(accounts, named.Buyer.Account) {
				refs = append(refs, fact.Ref(row.Ref))
			}
		}
		return nil
	}).Error
	return fact.Union(refs), err
}

// LicenseWith gives the id of the license that has a reference, or 0.
func LicenseWith(db *gorm.DB, reference string) (id int64, err error) {
	err = db.Model(&models.License{}).Select("id").Where("reference = ? AND reference <> ''", reference).Scan(&id).Error
	return id, err
}

// LastOrderOf reads the order of a customer's last purchase for a license, which may be the zero Entry. A gift is someone else's order.
func LastOrderOf(db *gorm.DB, licenseID, buyerID int64) (fact.Entry, error) {
	last, err := models.Find[models.Purchase](db.Where("license_id = ? AND buyer_id = ? AND gift = ?", licenseID, buyerID, false).Order("id DESC"))
	if last == nil {
		return fact.Entry{}, err
	}
	return Entry(db, fact.Ref(last.BoughtIn))
}
