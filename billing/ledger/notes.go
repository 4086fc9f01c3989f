package ledger

import (
	"time"

	"gorm.io/gorm"

	"keybridge/models"
)

// DueNotes lists the order notes whose next attempt has come, in real time, oldest first.
func DueNotes(db *gorm.DB, limit int) (due []models.OrderNote, err error) {
	err = db.Where("done = ? AND due_ms <= ?", false, time.Now().UnixMilli()).Order("id").Limit(limit).Find(&due).Error
	return due, err
}

// CountAttempt notes that a note is being tried, and when to try it next.
func CountAttempt(db *gorm.DB, note models.OrderNote, nextMs int64) error {
	return db.Model(&note).Updates(map[string]any{"attempts": note.Attempts + 1, "due_ms": nextMs}).Error
}

// CloseNote marks a note as written, or given up.
func CloseNote(db *gorm.DB, note models.OrderNote) error {
	return db.Model(&note).Update("done", true).Error
}
