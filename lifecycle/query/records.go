package query

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Record is a license with what admins and its owner may know of it.
type Record struct {
	license.License
	Key          string // the whole key; empty in a search or an overview
	MaskedKey    string
	Code         string // of its entitlement
	Customer     models.Customer
	SeatOverride bool
	Holds        []string // their owners
	IssuedAt     time.Time
	RenewsAt     *time.Time      // when its subscription is due, if that is still ahead and a gift has put the expiry beyond it
	BoughtUntil  *time.Time      // the expiry without gifts, if they have put it later
	DealKey      *models.DealKey // nil unless it was issued for a deal
}

// TermWaits reports whether the license has no expiry only because it is a deal's key whose term has yet to begin.
func (r Record) TermWaits() bool {
	return r.DealKey != nil && r.DealKey.WaitingTerm != ""
}

// Record reads one license, with its whole key.
func (r *Reader) Record(ctx context.Context, id int64) (Record, error) {
	return r.RecordIn(r.db.Read(ctx), id)
}

// RecordIn is Record for a caller that is inside a transaction.
func (r *Reader) RecordIn(db *gorm.DB, id int64) (Record, error) {
	row, err := models.Find[models.License](db.Where("id = ?", id))
	if err != nil {
		return Record{}, err
	}
	if row == nil {
		return Record{}, lifecycle.ErrNoLicense(id)
	}
	records, err := r.records(db, *row)
	if err != nil {
		return Record{}, err
	}
	record := records[0]
	record.Key, err = r.licenses.Vault().Open(row.KeySealed)
	return record, err
}

func (r *Reader) records(db *gorm.DB, rows ...models.License) ([]Record, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	licenses, err := r.licenses.WithSeats(db, rows...)
	if err != nil {
		return nil, err
	}
	records := make([]Record, len(rows))
	byID := map[int64]*Record{}
	var ids []int64
	for i, row := range rows {
		records[i] = Record{License: licenses[i], MaskedKey: row.KeyMask, SeatOverride: row.SeatOverride != nil, IssuedAt: row.IssuedAt, BoughtUntil: row.BoughtUntil}
		if row.RenewsAt != nil && row.RenewsAt.After(r.licenses.Now()) {
			records[i].RenewsAt = row.RenewsAt
		}
		byID[row.ID], ids = &records[i], append(ids, row.ID)
	}

	var owners []struct {
		models.Customer
		LicenseID int64
		Code      string
	}
	err = db.Raw(`SELECT c.*, e.id AS license_id, e.code FROM kb_entitlements e
		JOIN kb_customers c ON c.id = e.customer_id WHERE e.id IN ?`, ids).Scan(&owners).Error
	if err != nil {
		return nil, err
	}
	for _, owner := range owners {
		byID[owner.LicenseID].Code, byID[owner.LicenseID].Customer = owner.Code, owner.Customer
	}

	var dealKeys []models.DealKey
	if err := db.Where("license_id IN ?", ids).Find(&dealKeys).Error; err != nil {
		return nil, err
	}
	for _, key := range dealKeys {
		byID[key.LicenseID].DealKey = &key
	}

	var holds []models.Hold
	err = db.Where("license_id IN ? AND overruled = ?", ids, false).Order("id").Find(&holds).Error
	for _, hold := range holds {
		byID[hold.LicenseID].Holds = append(byID[hold.LicenseID].Holds, hold.Owner)
	}
	return records, err
}

// Find gives the record of a license, or nil if it is not among them.
func Find(records []Record, id int64) *Record {
	if i := slices.IndexFunc(records, func(r Record) bool { return r.ID == id }); i >= 0 {
		return &records[i]
	}
	return nil
}
