package models

import "time"

// CustomerNote is what the team has written about a customer. The customer never sees it.
type CustomerNote struct {
	ID         int64
	CustomerID int64
	Author     string
	Text       string
	WrittenAt  time.Time
}

// SentMail records that the SMTP server took a mail for a customer. Its text is not kept, because that may hold a key.
type SentMail struct {
	ID         int64
	CustomerID int64
	LicenseID  int64 // 0 for a sign-in link
	Kind       string
	Recipient  string
	Subject    string
	SentAt     time.Time
}
