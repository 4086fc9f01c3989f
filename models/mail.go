package models

import "time"

// Mail is an e-mail that waits to be sent, and is deleted once it has been. Its text and,
// for a license, its recipient are worked out at the moment of sending.
type Mail struct {
	ID    int64
	Token string // makes its Message-ID
	Kind  string

	LicenseID int64      // 0 unless it is about a license
	EventID   int64      // the event that it reports
	TermEnd   *time.Time // the license's expiry when it was queued
	Recipient string     // of a sign-in link or of alerts
	Sealed    []byte     // a sign-in link
	Language  string     // in which that link was asked for
	Batch     int64      // of alerts

	Priority  int // the lowest goes first
	NotBefore time.Time
	DropAt    time.Time
	DueMs     int64 // the next attempt, in real time
	Attempts  int
	LastError string
}

// MailState is how much a license's owner has been told, in ids of the license's events.
type MailState struct {
	LicenseID   int64 `gorm:"primaryKey;autoIncrement:false"`
	NewsThrough int64 // the newest event when the license was last described to them
	KeyThrough  int64 // the newest event when they were last sent the key
	KeyOwed     int64 // an event whose key mail waits for an address, or for the license to be usable
}

// MailTerm is a license's present term, as reminders see it.
type MailTerm struct {
	LicenseID int64 `gorm:"primaryKey;autoIncrement:false"`
	BeganAt   time.Time
	EndsAt    *time.Time // nil is lifetime
	FirstEnd  *time.Time // names the term, and stays when its end is corrected
	Trial     bool
}

// Reminder records that a term has had the reminder for a day. Day 0 is the notice of expiry.
type Reminder struct {
	LicenseID int64     `gorm:"primaryKey;autoIncrement:false"`
	TermEnd   time.Time `gorm:"primaryKey"`
	Days      int       `gorm:"primaryKey;autoIncrement:false"`
}

// MailedAlert puts an alert into one of the batches that go to the admins.
type MailedAlert struct {
	AlertID int64 `gorm:"primaryKey;autoIncrement:false"`
	Batch   int64
}
