package lifecycle

import (
	"bytes"
	"reflect"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// A plugin's tables are read again on the day of the switch, and maybe long after. Only what has changed there since
// the last reading is news, so that stale tables undo nothing that has happened here. This file finds the news.

// news is what a plugin's tables now say of a license that is here already.
type news struct {
	Imported
	was, is models.Move
	isFirst bool           // the license came another way, such as in a file
	tokens  []MovedToken   // that are new, or live again
	ended   []models.Token // that were live at the last reading
	newKeys bool           // its master key or associated keys differ
}

func (n news) isEmpty() bool {
	return !n.isFirst && isSameReading(n.was, n.is) && len(n.tokens)+len(n.ended) == 0 && !n.newKeys
}

func (n news) outcome() ImportOutcome {
	switch {
	case len(n.ended) > 0:
		return ImportEndedTokens
	case n.isEmpty():
		return ImportKnown
	}
	return ImportChanged
}

// isSameReading leaves out what no answer shows, and what changes whenever a site is activated.
func isSameReading(a, b models.Move) bool {
	sameExpiry := isSameExpiry(a.ExpiresAt, b.ExpiresAt)
	a.ExpiresAt, a.Place, a.UnnamedSites = b.ExpiresAt, b.Place, b.UnnamedSites
	return sameExpiry && reflect.DeepEqual(a, b)
}

func isSameExpiry(a, b *time.Time) bool {
	return !isEarlier(a, b) && !isEarlier(b, a)
}

// reading is all that is stored of the last reading of some licenses.
type reading struct {
	licenses map[[32]byte]models.License // by their keys
	moves    map[int64]models.Move
	tokens   map[int64][]models.Token
	keys     map[int64][]models.OtherKey
}

func readLastReading(db *gorm.DB, keyHashes []any) (r reading, err error) {
	r = reading{map[[32]byte]models.License{}, map[int64]models.Move{}, map[int64][]models.Token{}, map[int64][]models.OtherKey{}}
	var licenses []models.License
	if err := db.Select("id", "key_hash", "product_id").Where("key_hash IN ?", keyHashes).Find(&licenses).Error; err != nil {
		return r, err
	}
	var ids []int64
	for _, row := range licenses {
		r.licenses[[32]byte(row.KeyHash)], ids = row, append(ids, row.ID)
	}
	var moves []models.Move
	var tokens []models.Token
	var keys []models.OtherKey
	for _, rows := range []any{&moves, &tokens, &keys} {
		if err := db.Omit("sealed").Where("license_id IN ?", ids).Find(rows).Error; err != nil {
			return r, err
		}
	}
	for _, move := range moves {
		r.moves[move.LicenseID] = move
	}
	for _, token := range tokens {
		r.tokens[token.LicenseID] = append(r.tokens[token.LicenseID], token)
	}
	for _, key := range keys {
		r.keys[key.LicenseID] = append(r.keys[key.LicenseID], key)
	}
	return r, nil
}

// findNews compares the known keys of a batch with their last reading, and says in outcomes which have changed.
// A key that has been replaced here finds no license, and so brings nothing.
func (s *Service) findNews(db *gorm.DB, batch []Imported, outcomes []ImportOutcome) (all []news, err error) {
	var hashes []any
	for i, imported := range batch {
		if outcomes[i] == ImportKnown && imported.Moved != nil {
			hashes = append(hashes, license.HashKey(imported.Key))
		}
	}
	if len(hashes) == 0 {
		return nil, nil
	}
	last, err := readLastReading(db, hashes)
	if err != nil {
		return nil, err
	}
	for i, imported := range batch {
		switch row, found := last.licenses[license.KeyID(imported.Key)]; {
		case !found:
		case row.ProductID != imported.Plan.Product.ID:
			outcomes[i] = ImportOtherProduct
		default:
			n := s.newsOf(imported, row.ID, last)
			outcomes[i] = n.outcome()
			if !n.isEmpty() || n.was.Place != n.is.Place || n.was.UnnamedSites != n.is.UnnamedSites {
				all = append(all, n)
			}
		}
	}
	return all, nil
}

func (s *Service) newsOf(imported Imported, id int64, last reading) news {
	was, wasRead := last.moves[id]
	n := news{Imported: imported, was: was, is: s.moveOf(imported, id, was.OwnerID), isFirst: !wasRead}
	n.tokens, n.ended = tokenNews(imported.Moved, last.tokens[id])
	if wasRead && imported.Moved.TermIsGuess {
		n.is.ExpiresAt = was.ExpiresAt
	}
	if wasRead && was.Plugin != n.is.Plugin {
		n.is = was // a shop that has changed plugins has the key in both, and the first import keeps the say
		return n
	}
	keys, had := otherKeysOf(imported, n.is), last.keys[id]
	isNew := func(key models.OtherKey) bool {
		return !slices.ContainsFunc(had, func(old models.OtherKey) bool { return bytes.Equal(old.KeyHash, key.KeyHash) })
	}
	n.newKeys = len(keys) != len(had) || slices.ContainsFunc(keys, isNew)
	return n
}

// tokenNews counts a token that is gone from the tables as ended, because API Manager deletes the row.
func tokenNews(now *Moved, stored []models.Token) (fresh []MovedToken, ended []models.Token) {
	byHash, live := map[string]models.Token{}, map[string]bool{}
	for _, row := range stored {
		byHash[string(row.Hash)] = row
	}
	for _, token := range now.Tokens {
		hash := string(now.TokenKind().Hash(token.Value))
		live[hash] = token.EndedAt == nil
		row, known := byHash[hash]
		if isRevived := row.Plugin == now.Plugin && !row.LiveInPlugin && live[hash]; !known || isRevived {
			fresh = append(fresh, token)
		}
	}
	for _, row := range stored {
		isLive, isListed := live[string(row.Hash)]
		wasLive, hasEnded := row.Plugin == now.Plugin && row.LiveInPlugin, !isLive && (isListed || !now.LacksTokens)
		if wasLive && hasEnded {
			ended = append(ended, row)
		}
	}
	return fresh, ended
}

// terms gives the edit that the news calls for. A value that has changed on both sides stays as it is here, unless the plugin's gives more.
func (n news) terms(l license.License, override *config.Seats) (edit Edit) {
	hasNewDate := !n.Moved.TermIsGuess && !isSameExpiry(n.was.ExpiresAt, n.is.ExpiresAt)
	if hasNewDate && (isSameExpiry(l.ExpiresAt, n.was.ExpiresAt) || isEarlier(l.ExpiresAt, n.ExpiresAt)) {
		edit.ExpiresAt = license.Some(n.ExpiresAt)
	}
	if n.was.PlanID != n.is.PlanID && l.Plan.ID == n.was.PlanID {
		edit.Plan = n.Plan.Slug
	}
	givesMore := n.Seats != nil && *n.Seats > l.Limit
	if !reflect.DeepEqual(n.was.Seats, n.is.Seats) && (reflect.DeepEqual(override, n.was.Seats) || givesMore) {
		edit.Seats = license.Some(n.Seats)
	}
	return edit
}
