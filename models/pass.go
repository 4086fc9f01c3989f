package models

import "time"

// Pass is a sign-in link or a session. Only the hash of its token is stored.
type Pass struct {
	TokenHash []byte `gorm:"primaryKey"`
	Realm     string
	IsLink    bool
	Subject   string // who it lets in
	Proof     string // what must still be true of them, such as a password's fingerprint; of a link, its errand
	ExpiresAt time.Time
}
