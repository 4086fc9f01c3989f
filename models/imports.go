package models

// Tie says that an imported license belongs to an order or subscription, which may not have been seen yet.
type Tie struct {
	Ref       string `gorm:"primaryKey"`
	LicenseID int64  `gorm:"primaryKey;autoIncrement:false"`
}

// RetiredKey is a key that was replaced, so that importing an old file does not bring it back.
type RetiredKey struct {
	KeyHash []byte `gorm:"primaryKey"`
}
