package lifecycle

import (
	"context"
	"encoding/json"
	"strings"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

const (
	shopNote       = "woocommerce_source"
	storefrontNote = "woocommerce_storefront"
)

// Shop gives the address of the WooCommerce store. If none is set or known yet, the one that is delivering becomes it.
func (tx *Tx) Shop(delivering string) (string, error) {
	if tx.Catalog.ShopURL != "" {
		return tx.Catalog.ShopURL, nil
	}
	known, err := models.ReadNote(tx.db, shopNote)
	if known != "" || err != nil {
		return known, err
	}
	if err := models.WriteNote(tx.db, shopNote, delivering); err != nil {
		return "", err
	}
	return delivering, models.Count(tx.db, catalogCounter) // which is what carries it to every node
}

func (s *Service) shopURL(db *gorm.DB) (string, error) {
	if s.rules.ShopURL != "" {
		return s.rules.ShopURL, nil
	}
	first, err := models.ReadNote(db, shopNote)
	if !strings.HasPrefix(first, "https://") && !strings.HasPrefix(first, "http://") {
		return "", err
	}
	return strings.TrimRight(first, "/"), err
}

// SetStorefront stores what links into the shop depend on. It reaches every node as part of the catalog.
func (s *Service) SetStorefront(ctx context.Context, front catalog.Storefront) error {
	note, err := json.Marshal(front)
	if err != nil {
		return err
	}
	if known, err := models.ReadNote(s.db.Read(ctx), storefrontNote); err != nil || known == string(note) {
		return err
	}
	err = s.Write(ctx, "sync", func(tx *Tx) error {
		if err := models.WriteNote(tx.db, storefrontNote, string(note)); err != nil {
			return err
		}
		return models.Count(tx.db, catalogCounter)
	})
	if err == nil {
		_, err = s.Catalog(ctx)
	}
	return err
}

// readStorefront leaves out one that was read from another address, as it is after the shop has moved.
func readStorefront(db *gorm.DB, shopURL string) (front catalog.Storefront, err error) {
	note, err := models.ReadNote(db, storefrontNote)
	if err == nil && note != "" {
		err = json.Unmarshal([]byte(note), &front)
	}
	if front.Shop != shopURL {
		return catalog.Storefront{}, err
	}
	return front, err
}
