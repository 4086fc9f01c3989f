package lifecycle

import (
	"strings"

	"gorm.io/gorm"

	"keybridge/models"
)

const shopNote = "woocommerce_source"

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
