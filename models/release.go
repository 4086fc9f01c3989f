package models

import "time"

// Release is one published version of a product. Its row is never deleted, so a version keeps its content for good.
type Release struct {
	ID        int64
	ProductID int64
	Version   string
	// VersionKey is the same for versions that PHP calls equal, such as 1.02 and 1.2.
	VersionKey string
	Beta       bool
	SHA256     string `gorm:"column:sha256"`
	Size       int64
	File       string // its path in the storage

	Author      string
	Homepage    string
	Requires    string
	RequiresPHP string `gorm:"column:requires_php"`
	Tested      string

	// Sanitized HTML. Notes are this version's entry in the changelog.
	Description, Changelog, Notes string

	PublishedAt time.Time
	WithdrawnAt *time.Time
}

// Channel is "stable" or "beta".
func (r Release) Channel() string {
	if r.Beta {
		return "beta"
	}
	return "stable"
}

// Download records that a license was given the URL of a release's file.
type Download struct {
	ID        int64
	LicenseID int64
	ProductID int64
	Version   string
	Site      string // empty if no site asked
	IP        string
	At        time.Time
}
