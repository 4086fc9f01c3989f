package models

import (
	"time"

	"keybridge/config"
	"keybridge/lifecycle/license"
)

// Move is a license as it was last read from the tables of a shop's license plugin.
// That plugin's clients ask for its ids, and the next import tells by the rest what has changed there.
type Move struct {
	LicenseID int64 `gorm:"primaryKey;autoIncrement:false"`
	Plugin    config.Protocol
	Place     string // the database and table prefix

	RowID, ItemID, OrderID, SubscriptionID, UserID int64 // WordPress's ids; 0 is none
	UnnamedSites                                   int   // activations that the plugin counted, and kept no row of

	PlanID    int64
	ExpiresAt *time.Time    // nil is lifetime
	Seats     *config.Seats // nil is the plan's
	Suspended bool
	OwnerID   int64
	OwnerMark int64 // stands for the account and address, which an erasure must not leave behind
}

// Token is what a client of another license plugin knows its activation by. Some open a key, so they are stored as keys are.
type Token struct {
	ID        int64
	LicenseID int64
	ProductID int64 // 0 unless it is for one part of a bundle
	Kind      license.TokenKind
	Hash      []byte
	Sealed    []byte
	Site      string
	Folder    license.Folder
	MadeAt    time.Time
	EndedAt   *time.Time
	Retired   bool // it was given for a key that has since been replaced

	Plugin       config.Protocol // from whose tables it came; empty once it has been activated here
	LiveInPlugin bool            // when those were last read
}

// OtherKey is one of API Manager's further keys, as it was read with a license or an account.
type OtherKey struct {
	LicenseID  int64  `gorm:"primaryKey;autoIncrement:false"`
	KeyHash    []byte `gorm:"primaryKey"`
	CustomerID int64  // set for a master key, which opens whatever that customer owns; else it opens the license alone
	Account    string // set in place of both ids for the master key of an account that may yet buy
}

// ItemName is what API Manager's clients may send in place of a product's or variation's id: its title in lower case, or its parent's id.
type ItemName struct {
	Name   string `gorm:"primaryKey"`
	ItemID int64  `gorm:"primaryKey;autoIncrement:false"`
}

// Credential is a consumer key and secret that a vendor has shipped inside plugins.
type Credential struct {
	ID         int64
	Plugin     config.Protocol
	Place      string
	KeyHash    string // as the plugin stored it
	SecretHash []byte
	Routes     string // those that it opens, separated by spaces
}
