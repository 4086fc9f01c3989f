package models

import "time"

// Report is the last count of the reports' figures that was made in a month.
type Report struct {
	Month     string `gorm:"primaryKey"` // such as 2026-07
	CountedAt time.Time
	Figures   string // JSON
}
