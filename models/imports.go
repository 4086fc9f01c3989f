package models

import (
	"time"

	"keybridge/config"
)

// Import is what a license came in with, against which billing measures the payments that it learns of.
// Only a license with a tie or a limit of its own has one.
type Import struct {
	LicenseID  int64 `gorm:"primaryKey;autoIncrement:false"`
	ImportedAt time.Time
	PlanID     int64
	ExpiresAt  *time.Time    // nil is lifetime
	Seats      *config.Seats // nil is the plan's, or that an admin has set the seats since
	Ownerless  bool          // the file had no address, and no admin has set one, so the owner is the buyer of its order
}

// Tie says that an imported license belongs to an order or subscription, which may not have been seen yet.
type Tie struct {
	Ref       string `gorm:"primaryKey"`
	LicenseID int64  `gorm:"primaryKey;autoIncrement:false"`
}

// RetiredKey is a key that was replaced, so that importing an old file does not bring it back.
type RetiredKey struct {
	KeyHash []byte `gorm:"primaryKey"`
}
