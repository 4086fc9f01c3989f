package lifecycle

import (
	"context"
	"slices"
	"time"

	"keybridge/lifecycle/words"
	"keybridge/models"
)

// The search's index is written in the transaction that changes an owner or adds a site. Owners change only
// under the lock of Join, and a site's words are never taken away, so neither can undo the other's work.

const (
	indexChunk = 500
	// indexPause leaves the database to other writers between the chunks of BuildIndex.
	indexPause = 20 * time.Millisecond
)

// BuildIndex gives their words to the licenses that an earlier version made, newest first. Any node may run it, and it goes on where it was cut off.
func (s *Service) BuildIndex(ctx context.Context) error {
	for {
		if through, err := models.UnindexedThrough(s.db.Read(ctx)); through == 0 {
			return err
		}
		if err := s.Write(ctx, "search index", (*Tx).indexOlder); err != nil {
			return err
		}
		time.Sleep(indexPause)
	}
}

func (tx *Tx) indexOlder() error {
	through, err := models.UnindexedThrough(tx.db)
	if err != nil {
		return err
	}
	var ids []int64
	if err := tx.db.Model(&models.License{}).Where("id <= ?", through).Order("id DESC").Limit(indexChunk).Pluck("id", &ids).Error; err != nil {
		return err
	}
	var sites []models.Activation
	if err := tx.db.Distinct("license_id", "site").Where("license_id IN ?", ids).Find(&sites).Error; err != nil {
		return err
	}
	if err := tx.indexOwners(ids...); err != nil {
		return err
	}
	if err := tx.indexSites(sites...); err != nil {
		return err
	}
	if len(ids) < indexChunk {
		return models.SetUnindexedThrough(tx.db, 0)
	}
	return models.SetUnindexedThrough(tx.db, slices.Min(ids)-1)
}

// indexSites adds the words of sites. They stay when a site is released, as it does in the license's history.
func (tx *Tx) indexSites(activations ...models.Activation) error {
	var rows []models.Word
	seen := map[models.Word]bool{}
	for _, a := range activations {
		for _, word := range words.OfSite(a.Site) {
			if row := (models.Word{LicenseID: a.LicenseID, Word: word, OfSite: true}); !seen[row] {
				seen[row], rows = true, append(rows, row)
			}
		}
	}
	return models.AddWords(tx.db, rows)
}

// indexOwners adds the words of licenses' owners, as those are stored now.
func (tx *Tx) indexOwners(licenseIDs ...int64) error {
	for ids := range slices.Chunk(licenseIDs, indexChunk) {
		var owners []struct {
			ID                        int64
			Name, Organization, Email string
		}
		err := tx.db.Raw(`SELECT e.id, c.name, c.organization, c.email FROM kb_entitlements e
			JOIN kb_customers c ON c.id = e.customer_id WHERE e.id IN ?`, ids).Scan(&owners).Error
		if err != nil {
			return err
		}
		var rows []models.Word
		for _, owner := range owners {
			for _, word := range words.OfOwner(owner.Name, owner.Organization, owner.Email) {
				rows = append(rows, models.Word{LicenseID: owner.ID, Word: word})
			}
		}
		if err := models.AddWords(tx.db, rows); err != nil {
			return err
		}
	}
	return nil
}

// reindexOwners is indexOwners for licenses that have had other words.
func (tx *Tx) reindexOwners(licenseIDs ...int64) error {
	for ids := range slices.Chunk(licenseIDs, indexChunk) {
		if err := tx.db.Where("license_id IN ? AND of_site = ?", ids, false).Delete(&models.Word{}).Error; err != nil {
			return err
		}
	}
	return tx.indexOwners(licenseIDs...)
}

// reindexCustomers follows a change to the name, organization or address of customers.
func (tx *Tx) reindexCustomers(customerIDs ...int64) error {
	for customers := range slices.Chunk(customerIDs, indexChunk) {
		var ids []int64
		if err := tx.db.Model(&models.Entitlement{}).Where("customer_id IN ?", customers).Pluck("id", &ids).Error; err != nil {
			return err
		}
		if err := tx.reindexOwners(ids...); err != nil {
			return err
		}
	}
	return nil
}
