package lifecycle

import (
	"cmp"
	"context"
	"slices"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// tokensPerSite bounds what a client that activates at every check leaves behind.
const tokensPerSite = 50

// PlaceOf gives the site that a client of another license plugin runs on, or the zero Place.
func (s *Service) PlaceOf(protocol config.Protocol, clues license.Clues) license.Place {
	return clues.Place(protocol, s.rules.StripWWW)
}

// ActivateToken is Activate for a client that knows its activation by a token. One that the license has had is revived, at the site of ask.
func (s *Service) ActivateToken(ctx context.Context, l license.License, ask license.Ask, kind license.TokenKind, value string) (_ license.License, token license.Token, err error) {
	if !l.Covers(ask.Product) {
		return l, token, errUnknownKey()
	}
	l, err = s.seatAnd(ctx, string(license.BySite), l, ask, func(row *locked) error {
		stored := row.tx.newToken(l.ID, kind, value, license.Place{Site: ask.Site, Folder: ask.Folder})
		if part := l.Product(ask.Product); part != l.Plan.Product {
			stored.ProductID = part.ID
		}
		if err := row.putToken(&stored); err != nil {
			return err
		}
		token, err = s.tokenOf(stored)
		return err
	})
	return l, token, err
}

func (tx *Tx) newToken(licenseID int64, kind license.TokenKind, value string, place license.Place) models.Token {
	return models.Token{
		LicenseID: licenseID, Kind: kind, Hash: kind.Hash(value), Sealed: tx.service.vault.Seal(value),
		Site: place.Site.Host, Folder: place.Folder, MadeAt: tx.Now,
	}
}

// putToken stores a token as its site's newest, in place of an earlier row of it.
func (l *locked) putToken(token *models.Token) error {
	db := l.tx.db
	earlier, err := models.Find[models.Token](db.Where("hash = ? AND license_id = ? AND product_id = ?", token.Hash, l.ID, token.ProductID))
	if err != nil {
		return err
	}
	var ids []int64
	if err := db.Model(&models.Token{}).Where("license_id = ? AND site = ? AND folder = ? AND plugin = ''", l.ID, token.Site, token.Folder).
		Order("id DESC").Pluck("id", &ids).Error; err != nil {
		return err
	}
	ids = ids[min(len(ids), tokensPerSite-1):]
	if earlier != nil {
		token.MadeAt, ids = earlier.MadeAt, append(ids, earlier.ID)
	}
	if err := db.Where("id IN ?", ids).Delete(&models.Token{}).Error; err != nil {
		return err
	}
	return db.Create(token).Error
}

// KeepToken notes that a client has activated a live token here again. As after ActivateToken, no later import ends it.
func (s *Service) KeepToken(ctx context.Context, token license.Token) error {
	return s.db.Write(ctx, func(db *gorm.DB) error {
		return db.Model(&models.Token{}).Where("id = ? AND plugin <> ''", token.ID).Update("plugin", "").Error
	})
}

// DeactivateTokens ends some tokens, in any state of the license, and releases each seat that no other token then holds.
// It gives the license as it then stands.
func (s *Service) DeactivateTokens(ctx context.Context, l license.License, tokens ...license.Token) (after license.License, err error) {
	err = s.transact(ctx, string(license.BySite), func(tx *Tx) error {
		row, err := tx.lockFor(l)
		if err != nil {
			return err
		}
		for _, token := range tokens {
			if err := row.endToken(token.ID, true); err != nil {
				return err
			}
		}
		after, err = row.view()
		return err
	})
	return after, err
}

// endToken reads the token again, under the lock. withLost also ends those that its client has lost.
func (l *locked) endToken(id int64, withLost bool) error {
	db := l.tx.db
	view, err := l.view()
	if err != nil {
		return err
	}
	found, err := l.tx.service.ReadTokens(db.Where("id = ? AND license_id = ? AND ended_at IS NULL AND NOT retired", id, l.ID))
	if len(found) == 0 {
		return err
	}
	token := found[0]
	ofSite, err := l.tx.service.ReadTokens(db.Where("license_id = ? AND site IN ?", l.ID, license.BothNames(token.Site)))
	if err != nil {
		return err
	}
	ids, freesSeat := view.EndsWith(token, ofSite)
	if !withLost && len(ids) > 1 {
		ids, freesSeat = []int64{id}, false
	}
	if err := db.Model(&models.Token{}).Where("id IN ?", ids).Update("ended_at", l.tx.Now).Error; err != nil || !freesSeat {
		return err
	}
	var seats []int64
	for seat := range view.HeldBy(token.Site, token.Product) {
		seats = append(seats, seat.ID)
	}
	return l.release(license.BySite, db.Where("id IN ?", seats))
}

// retireTokens keeps whoever held the old key from reaching the new one, or its seats.
func (l *locked) retireTokens() error {
	return l.tx.db.Model(&models.Token{}).Where("license_id = ?", l.ID).Update("retired", true).Error
}

// ReadTokens gives the tokens that a query matches, newest first.
func (s *Service) ReadTokens(which *gorm.DB) ([]license.Token, error) {
	var rows []models.Token
	if err := which.Find(&rows).Error; err != nil {
		return nil, err
	}
	slices.SortFunc(rows, func(a, b models.Token) int { return cmp.Compare(b.ID, a.ID) })
	tokens := make([]license.Token, len(rows))
	for i, row := range rows {
		token, err := s.tokenOf(row)
		if err != nil {
			return nil, err
		}
		tokens[i] = token
	}
	return tokens, nil
}

func (s *Service) tokenOf(row models.Token) (token license.Token, err error) {
	token = license.Token{
		ID: row.ID, LicenseID: row.LicenseID, Site: row.Site, Folder: row.Folder, MadeAt: row.MadeAt, EndedAt: row.EndedAt, Retired: row.Retired,
	}
	if part := s.KnownCatalog().ProductByID(row.ProductID); part != nil {
		token.Product = part.Slug
	}
	token.Value, err = s.vault.Open(row.Sealed)
	return token, err
}
