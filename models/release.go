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
	// MainFile is what WordPress knows it by, as folder/file.php or folder/style.css. Before schema 13 it was not stored.
	MainFile string
	// Signatures has a line for each key that signed the zip: the signature, a space and the public key.
	Signatures string
	Rollout    int // the percentage of sites that are offered it

	Author      string
	Homepage    string
	Requires    string
	RequiresPHP string `gorm:"column:requires_php"`
	Tested      string

	// Sanitized HTML. Notes are this version's entry in the changelog.
	Description, Changelog, Notes string
	UpgradeNotice                 string // HTML without tags
	// Images names the Image for each of WordPress's sizes of icon and banner.
	Images map[string]string `gorm:"serializer:json"`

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

// Image is a picture that anyone may fetch. Its name is the SHA-256 of its content and the ending of its format.
type Image struct {
	ID      int64
	Name    string
	Content []byte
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
