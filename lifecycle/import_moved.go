package lifecycle

import (
	"encoding/binary"
	"strconv"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Moved is what a license brings from the tables of a shop's license plugin, beyond what a file can tell.
type Moved struct {
	Plugin config.Protocol
	Place  string // the database and table prefix

	RowID, ItemID, OrderID, SubscriptionID, UserID int64
	UnnamedSites                                   int

	Tokens    []MovedToken // oldest first, and each once
	MasterKey string
	OtherKeys []string // that open this license alone

	TermIsGuess bool // the expiry is not the tables' word, so it replaces no date that is here
	LacksTokens bool // the table of activations has been emptied, so a token that is missing has not ended
}

// MovedToken is an activation in those tables.
type MovedToken struct {
	Value   string
	Place   license.Place
	MadeAt  time.Time  // zero is now
	EndedAt *time.Time // nil while it is live
}

// TokenKind is that of the plugin's tokens.
func (m *Moved) TokenKind() license.TokenKind {
	if m.Plugin == config.APIManager {
		return license.Instance
	}
	return license.Issued
}

// followsBuyer reports whether the owner is whoever the license's order turns out to name.
func (imported Imported) followsBuyer() bool {
	return imported.Owner.Email == "" || imported.Moved != nil && imported.Owner.Account == ""
}

func (s *Service) moveOf(imported Imported, licenseID, ownerID int64) models.Move {
	m, owner := imported.Moved, imported.Owner
	return models.Move{
		LicenseID: licenseID, Plugin: m.Plugin, Place: m.Place,
		RowID: m.RowID, ItemID: m.ItemID, OrderID: m.OrderID, SubscriptionID: m.SubscriptionID, UserID: m.UserID, UnnamedSites: m.UnnamedSites,
		PlanID: imported.Plan.ID, ExpiresAt: imported.ExpiresAt, Seats: imported.Seats, Suspended: imported.Status == license.Suspended,
		OwnerID:   ownerID,
		OwnerMark: int64(binary.LittleEndian.Uint64(s.vault.Sign("owner", strconv.Quote(owner.Account)+customer.AddressKey(owner.Email))) >> 1),
	}
}

// otherKeysOf makes a master key its owner's only if that is an account. A guest is anyone who types the address.
func otherKeysOf(imported Imported, move models.Move) (keys []models.OtherKey) {
	given := map[[32]byte]bool{}
	add := func(key string, customerID int64) {
		if hash := license.KeyID(key); hash != license.KeyID("") && !given[hash] {
			given[hash], keys = true, append(keys, models.OtherKey{LicenseID: move.LicenseID, KeyHash: hash[:], CustomerID: customerID})
		}
	}
	if imported.Owner.Account != "" {
		add(imported.Moved.MasterKey, move.OwnerID)
	}
	add(imported.Moved.MasterKey, 0)
	for _, key := range imported.Moved.OtherKeys {
		add(key, 0)
	}
	return keys
}

func (tx *Tx) movedToken(licenseID int64, from *Moved, token MovedToken) models.Token {
	row := tx.newToken(licenseID, from.TokenKind(), token.Value, token.Place)
	row.Plugin, row.LiveInPlugin, row.EndedAt = from.Plugin, token.EndedAt == nil, token.EndedAt
	if !token.MadeAt.IsZero() {
		row.MadeAt = token.MadeAt
	}
	return row
}

// importMoves stores what new licenses bring from a plugin's tables.
func (tx *Tx) importMoves(batch []Imported, ids, owners []int64) error {
	var moves []models.Move
	var tokens []models.Token
	var keys []models.OtherKey
	for i, imported := range batch {
		if imported.Moved == nil {
			continue
		}
		move := tx.service.moveOf(imported, ids[i], owners[i])
		moves, keys = append(moves, move), append(keys, otherKeysOf(imported, move)...)
		for _, token := range imported.Moved.Tokens {
			tokens = append(tokens, tx.movedToken(ids[i], imported.Moved, token))
		}
	}
	if err := models.Insert(tx.db, moves); err != nil {
		return err
	}
	if err := models.Insert(tx.db, tokens); err != nil {
		return err
	}
	return models.Insert(tx.db, keys)
}
