package lifecycle

import (
	"fmt"
	"slices"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// keyOf makes a purchase's key from the secret. Later attempts are for when that one is taken.
func (s *Service) keyOf(origin license.Origin, attempt int) string {
	return license.KeyFrom(origin.Product.KeyPrefix, s.vault.Sign("key", fmt.Sprint(origin.Product.Slug, " ", origin.Purchase, " ", origin.Lost+attempt)))
}

// ReferenceOf gives the reference of the license that has, or will get, a purchase's key.
func (s *Service) ReferenceOf(origin license.Origin) string {
	return s.referenceOf(license.HashKey(s.keyOf(origin, 0)))
}

// keysFor gives a key to each license that the changes issue, by its id. A purchase's own key can be on
// another license, or have been replaced, as when an order is paid again after its license was cancelled.
func (tx *Tx) keysFor(changes []license.Change) (map[int64]string, error) {
	keys, given := map[int64]string{}, map[string]bool{}
	waiting := slices.DeleteFunc(slices.Clone(changes), func(change license.Change) bool { return change.Action != license.Issue })
	for attempt := 0; len(waiting) > 0; attempt++ {
		var tried []string
		for _, change := range waiting {
			if keys[change.ID] = license.NewKey(change.Terms.Plan.Product.KeyPrefix); change.Origin.Product != nil {
				keys[change.ID] = tx.service.keyOf(change.Origin, attempt)
			}
			tried = append(tried, keys[change.ID])
		}
		known, err := knownKeys(tx.db, tried)
		if err != nil {
			return nil, err
		}
		waiting = slices.DeleteFunc(waiting, func(change license.Change) bool {
			key := keys[change.ID]
			isFree := !known[key] && !given[key]
			given[key] = true
			return isFree
		})
	}
	return keys, nil
}

// knownKeys tells which of some keys a license has, or had until it was replaced.
func knownKeys(db *gorm.DB, keys []string) (map[string]bool, error) {
	known := map[string]bool{}
	for chunk := range slices.Chunk(keys, 500) {
		var hashes []any
		byHash := map[string][]string{}
		for _, key := range chunk {
			hash := license.HashKey(key)
			hashes, byHash[string(hash)] = append(hashes, hash), append(byHash[string(hash)], key)
		}
		var stored []models.RetiredKey
		err := db.Raw("SELECT key_hash FROM kb_licenses WHERE key_hash IN ? UNION ALL SELECT key_hash FROM kb_retired_keys WHERE key_hash IN ?", hashes, hashes).Scan(&stored).Error
		if err != nil {
			return nil, err
		}
		for _, row := range stored {
			for _, key := range byHash[string(row.KeyHash)] {
				known[key] = true
			}
		}
	}
	return known, nil
}

// setKey stores a key in the only forms that the database may hold.
func (s *Service) setKey(row *models.License, key string) {
	row.KeyHash, row.KeySealed = license.HashKey(key), s.vault.Seal(key)
	row.KeyMask, row.KeyTail = license.MaskKey(key)
	if row.Reference == "" {
		row.Reference = s.referenceOf(row.KeyHash)
	}
}
