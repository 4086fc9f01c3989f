package models

import (
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// Note is one named thing that an installation remembers about itself.
type Note struct {
	Name  string `gorm:"primaryKey"`
	Value string
}

// ReadNote gives the note's value, or "" if there is none.
func ReadNote(db *gorm.DB, name string) (string, error) {
	var note Note
	err := db.Where("name = ?", name).Find(&note).Error
	return note.Value, err
}

// WriteNote sets the note's value.
func WriteNote(tx *gorm.DB, name, value string) error {
	return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&Note{Name: name, Value: value}).Error
}

// DeleteNote removes the note, if there is one.
func DeleteNote(tx *gorm.DB, name string) error {
	return tx.Where("name = ?", name).Delete(&Note{}).Error
}

// KeepFirstNote sets the note unless it has a value, and gives the value that stands.
func KeepFirstNote(tx *gorm.DB, name, value string) (string, error) {
	if stored, err := ReadNote(tx, name); stored != "" || err != nil {
		return stored, err
	}
	return value, tx.Create(&Note{Name: name, Value: value}).Error
}

// Counter is a named number that only grows.
type Counter struct {
	Name  string `gorm:"primaryKey"`
	Value int64
}

// ReadCounter gives the counter's value, which starts at 0.
func ReadCounter(db *gorm.DB, name string) (int64, error) {
	var value int64
	err := db.Raw("SELECT value FROM kb_counters WHERE name = ?", name).Scan(&value).Error
	return value, err
}

// Count adds one to the counter. That also makes it a lock: other transactions that count
// the same name wait for this one, or on a cluster conflict with it and run again.
func Count(tx *gorm.DB, name string) error {
	counted := tx.Exec("UPDATE kb_counters SET value = value + 1 WHERE name = ?", name)
	if counted.Error != nil || counted.RowsAffected == 1 {
		return counted.Error
	}
	return tx.Create(&Counter{Name: name, Value: 1}).Error
}

// CountTo raises the counter to value, unless it is there already.
func CountTo(tx *gorm.DB, name string, value int64) error {
	if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&Counter{Name: name}).Error; err != nil {
		return err
	}
	return tx.Exec("UPDATE kb_counters SET value = ? WHERE name = ? AND value < ?", value, name, value).Error
}
