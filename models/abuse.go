package models

import (
	"time"

	"keybridge/lifecycle/license"
)

// RefusedSite is a site that has lately been refused a seat on a license.
type RefusedSite struct {
	LicenseID int64  `gorm:"primaryKey;autoIncrement:false"`
	Site      string `gorm:"primaryKey"`
	Attempts  int
	LastAt    time.Time
}

// Suspect is the license with the same id, while it looks abused or waits to be looked at.
type Suspect struct {
	ID      int64  `gorm:"primaryKey;autoIncrement:false"`
	Reasons string // with spaces between them; empty while it only waits
	license.Usage
	ReviewAt time.Time
}
