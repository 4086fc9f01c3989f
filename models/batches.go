package models

import (
	"time"

	"keybridge/config"
)

// Batch is one action on many licenses, or the issue of a deal's keys.
type Batch struct {
	ID     int64
	Action string
	State  string
	Scope  string // its filter in words, without what was searched for: that may be a key or a name

	Days           int
	IncludeExpired bool

	Deal, Product, Plan string
	Term                config.Term

	// What its draft found.
	Reach        int // the licenses that it is to change or issue
	Sites        int // on which those work, or would but for a hold
	HeldByOthers int // those of them that the store or a dispute holds

	Worked    int // how many of Reach have had their turn
	StartedBy string
	DraftedAt time.Time
	StartedAt *time.Time
	EndedAt   *time.Time
}

// BatchItem is a license that a batch has found or issued.
type BatchItem struct {
	BatchID   int64 `gorm:"primaryKey;autoIncrement:false"`
	LicenseID int64 `gorm:"primaryKey;autoIncrement:false"`
	Outcome   string
}

// ItemChanged is the outcome of a license that its batch has changed or issued.
const ItemChanged = "changed"

// Gift is days that an admin has added to whatever a license's purchases pay for.
type Gift struct {
	ID        int64
	LicenseID int64
	Days      int
	GivenAt   time.Time
}

// DealKey marks a license that was issued without an owner, for a marketplace to sell.
type DealKey struct {
	LicenseID   int64 `gorm:"primaryKey;autoIncrement:false"`
	Deal        string
	Claimed     bool        // it has had an owner, even if they have been erased since
	WaitingTerm config.Term // the term that has yet to begin, if any
}
