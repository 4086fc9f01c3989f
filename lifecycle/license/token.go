package license

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"time"
)

// TokenKind keeps apart the tokens that a server makes from those that a client makes up, which anyone could guess.
type TokenKind string

// The kinds of token.
const (
	Issued   TokenKind = "issued"   // of License Manager for WooCommerce and Digital License Manager
	Instance TokenKind = "instance" // of API Manager
)

// MaxTokenLength is that of the longest instance which API Manager stores.
const MaxTokenLength = 190

// Token is what a client of another license plugin knows its activation by. All tokens of a site share its seat.
type Token struct {
	ID        int64
	LicenseID int64
	Product   string // a slug; empty unless it is for one part of a bundle
	Value     string
	Site      string
	Folder    Folder
	MadeAt    time.Time
	EndedAt   *time.Time // set if its client has deactivated it
	Retired   bool       // it was given for a key that has since been replaced, so its holder must not learn the new one
}

// NewToken gives 40 random hex digits, which is the form that clients expect.
func NewToken() string {
	random := make([]byte, 20)
	_, _ = rand.Read(random) // never fails
	return hex.EncodeToString(random)
}

// Hash stands for a token in the database. Unlike a key, a token is nothing that people type, so every byte of it counts.
func (kind TokenKind) Hash(value string) []byte {
	sum := sha256.Sum256([]byte(string(kind) + " " + value))
	return sum[:]
}

// Ask is what the token's site would ask.
func (t Token) Ask() Ask {
	return Ask{Site: Site{Host: t.Site, Origin: "https://" + t.Site}, Folder: t.Folder, Product: t.Product}
}

// IsFor reports whether the token is for a product of its license.
func (t Token) IsFor(product string) bool {
	return t.Product == "" || t.Product == product
}

// IsLive reports whether a token holds its seat. The license itself may have run out; JudgeToken tells.
func (l License) IsLive(t Token) bool {
	return t.LicenseID == l.ID && t.EndedAt == nil && !t.Retired && l.HasSeat(t.Site, t.Product)
}

// AwaitsRenewal reports whether a token has lost its seat only to the license's expiry.
func (l License) AwaitsRenewal(t Token) bool {
	return t.EndedAt == nil && !t.Retired && l.ReleasedBy(t.Site, t.Product) == ByExpiry
}

// JudgeToken is Judge for the holder of a token.
func JudgeToken(l License, t Token, now time.Time) Verdict {
	verdict := Judge(l, t.Ask(), now)
	if verdict.Unlocks() && !l.IsLive(t) {
		return SiteNotActivated
	}
	return verdict
}

// EndsWith picks, from a site's tokens, those that end when one is deactivated, and says whether the seat is then free.
// A client keeps only its newest token, so the older ones of its installation are lost, and would hold the seat for ever.
// But the plugins of a bundle each keep their own.
func (l License) EndsWith(ended Token, ofSite []Token) (ids []int64, freesSeat bool) {
	isOfOnePlugin := len(l.Products(ended.Product)) == 1
	ids, freesSeat = []int64{ended.ID}, true
	for _, other := range ofSite {
		sharesSeat := other.IsFor(ended.Product) || ended.IsFor(other.Product)
		switch {
		case other.ID == ended.ID, !l.IsLive(other), !sharesSeat:
		case isOfOnePlugin && other.Product == ended.Product && other.Folder == ended.Folder && other.ID < ended.ID:
			ids = append(ids, other.ID)
		default:
			freesSeat = false
		}
	}
	slices.Sort(ids)
	return ids, freesSeat
}
