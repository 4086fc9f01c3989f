package lifecycle

import (
	"cmp"
	"context"
	"strings"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/models"
)

// Filter narrows a list of licenses. Its zero value lets all through.
type Filter struct {
	Status  Status
	Product string // a slug
	// Query is a whole key, its last four characters, an entitlement code, an order number,
	// or the start of an e-mail address, organization or site.
	Query string
}

// Search lists licenses, with their keys masked.
func (s *Service) Search(ctx context.Context, filter Filter, page models.Page) (models.List[Record], error) {
	db := s.db.Read(ctx)
	rows, err := models.ReadPage(s.filtered(db, filter), page, func(l models.License) int64 { return l.ID })
	if err != nil {
		return models.List[Record]{}, err
	}
	records, err := s.records(db, rows.Rows...)
	return models.List[Record]{Rows: records, Next: rows.Next}, err
}

func (s *Service) filtered(db *gorm.DB, filter Filter) *gorm.DB {
	query := withStatus(db.Model(&models.License{}), filter.Status, s.Now())
	if filter.Product != "" {
		query = query.Where("product_id IN (?)", db.Model(&models.Product{}).Select("id").Where("slug = ?", searchable(filter.Product)))
	}
	if words := searchable(filter.Query); words != "" {
		query = query.Where("id IN (?)", s.matching(db, words))
	}
	return query
}

// searchable makes any input safe to compare with a column: MySQL refuses text that is not UTF-8.
func searchable(input string) string {
	return text.Line(input, 1000)
}

// withStatus also finds the expiries that have not been recorded yet.
func withStatus(query *gorm.DB, status Status, now time.Time) *gorm.DB {
	switch status {
	case "":
		return query
	case Trial, Active:
		return query.Where("status = ? AND (expires_at IS NULL OR expires_at > ?)", status, now)
	case Expired:
		return query.Where("status IN ? AND expires_at <= ?", []Status{Trial, Active, Expired}, now)
	}
	return query.Where("status = ?", status)
}

// matching gives the ids of the licenses that the words of a search find, each way through its own index.
func (s *Service) matching(db *gorm.DB, words string) *gorm.DB {
	lower, folded := strings.ToLower(words), foldKey(words)
	owned := func() *gorm.DB {
		return db.Table("kb_entitlements e").Joins("JOIN kb_customers c ON c.id = e.customer_id").Select("e.id")
	}
	ways := []any{
		db.Table("kb_licenses").Select("id").Where("key_hash = ?", hashKey(words)),
		db.Table("kb_licenses").Select("id").Where("key_tail = ?", folded),
		db.Table("kb_entitlements").Select("id").Where("code = ?", folded),
		db.Table("kb_payments y").Joins("JOIN kb_purchases p ON p.id = y.purchase_id").
			Select("p.license_id").Where("y.number = ?", strings.TrimPrefix(words, "#")),
		models.StartsWith(owned(), "c.email", lower),
		models.StartsWith(owned(), "c.organization_lower", lower),
		models.StartsWith(db.Table("kb_activations").Select("license_id"), "site", s.startOfSite(lower)),
	}
	return db.Raw("SELECT id FROM (?"+strings.Repeat(" UNION ALL ?", len(ways)-1)+") found", ways...)
}

// startOfSite reads a site that may be typed only in part.
func (s *Service) startOfSite(words string) string {
	if site, err := ParseSite(words, s.rules.StripWWW); err == nil {
		return site.Host
	}
	start := strings.TrimPrefix(strings.TrimPrefix(words, "https://"), "http://")
	if s.rules.StripWWW {
		start = strings.TrimPrefix(start, "www.")
	}
	return cmp.Or(start, words) // every site starts with nothing
}
