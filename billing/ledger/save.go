package ledger

import (
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/models"
)

// Save writes the changes to billing's own tables. last is from the State that they were decided on.
// Customers, licenses and alerts are lifecycle's to write.
func Save(db *gorm.DB, changes rules.Changes, last rules.IDs) error {
	for _, retirement := range changes.Retired {
		if err := follow(db, retirement); err != nil {
			return err
		}
	}
	if err := saveFacts(db, changes.Facts, last.Fact); err != nil {
		return err
	}
	purchases := each(changes.Purchases, rowOfPurchase)
	if err := models.Put(db, purchases, func(p models.Purchase) bool { return p.ID > last.Purchase }); err != nil {
		return err
	}
	samePayment := clause.OnConflict{
		Columns:   []clause.Column{{Name: "purchase_id"}, {Name: "ref"}},
		DoUpdates: clause.AssignmentColumns([]string{"number", "total", "status", "paid_at"}),
	}
	if err := models.Insert(db, each(changes.Payments, rowOfPayment), samePayment); err != nil {
		return err
	}
	notes := each(changes.Notes, func(note rules.Note) models.OrderNote {
		return models.OrderNote{Ref: string(note.Order), Round: note.Round, QueuedAt: changes.At}
	})
	return models.Insert(db, notes, clause.OnConflict{DoNothing: true})
}

// follow keeps rows with the record whose id has gone to another. A note that is still to be written would reach the wrong buyer.
func follow(db *gorm.DB, r fact.Retirement) error {
	for _, table := range []any{&models.Payment{}, &models.Tie{}} {
		if err := db.Model(table).Where("ref = ?", r.From).Update("ref", r.To).Error; err != nil {
			return err
		}
	}
	return db.Where("ref = ?", r.From).Delete(&models.OrderNote{}).Error
}

func saveFacts(db *gorm.DB, entries []fact.Entry, lastID int64) error {
	var rows []models.Fact
	var mentions []models.Mention
	var known []int64
	for _, entry := range entries {
		row, own, err := rowsOfEntry(entry)
		if err != nil {
			return err
		}
		if rows, mentions = append(rows, row), append(mentions, own...); entry.ID <= lastID {
			known = append(known, entry.ID)
		}
	}
	if err := models.Put(db, rows, func(row models.Fact) bool { return row.ID > lastID }); err != nil {
		return err
	}
	for ids := range slices.Chunk(known, 500) {
		if err := db.Where("fact_id IN ?", ids).Delete(&models.Mention{}).Error; err != nil {
			return err
		}
	}
	return models.Insert(db, mentions)
}

func each[From, To any](all []From, convert func(From) To) []To {
	converted := make([]To, len(all))
	for i, one := range all {
		converted[i] = convert(one)
	}
	return converted
}
