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
	query, err := s.filtered(db, filter)
	if err != nil {
		return models.List[Record]{}, err
	}
	rows, err := models.ReadPage(query, page, func(l models.License) int64 { return l.ID })
	if err != nil {
		return models.List[Record]{}, err
	}
	records, err := s.records(db, rows.Rows...)
	return models.List[Record]{Rows: records, Next: rows.Next}, err
}

// filtered gives the query for the licenses that a filter lets through.
func (s *Service) filtered(db *gorm.DB, filter Filter) (*gorm.DB, error) {
	query := withStatus(db.Model(&models.License{}), filter.Status, s.Now())
	if filter.Product != "" {
		query = query.Where("product_id = (?)", db.Model(&models.Product{}).Select("id").Where("slug = ?", searchable(filter.Product)))
	}
	words := searchable(filter.Query)
	if words == "" {
		return query, nil
	}
	var ids []int64
	ways := s.matching(db, words)
	if err := db.Raw("?"+strings.Repeat(" UNION ALL ?", len(ways)-1)+" LIMIT ?", append(ways, fewMatches+1)...).Scan(&ids).Error; err != nil {
		return nil, err
	}
	if len(ids) <= fewMatches {
		return query.Where("id IN ?", ids), nil
	}
	return query.Where(s.matches(db, words)), nil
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
func (s *Service) matching(db *gorm.DB, words string) []any {
	lower, folded := strings.ToLower(words), foldKey(words)
	owned := func() *gorm.DB {
		return db.Table("kb_entitlements e").Joins("JOIN kb_customers c ON c.id = e.customer_id").Select("e.id")
	}
	return []any{
		db.Table("kb_licenses").Select("id").Where("key_hash = ?", hashKey(words)),
		db.Table("kb_licenses").Select("id").Where("key_tail = ?", folded),
		db.Table("kb_entitlements").Select("id").Where("code = ?", folded),
		db.Table("kb_payments y").Joins("JOIN kb_purchases p ON p.id = y.purchase_id").
			Select("p.license_id").Where("y.number = ?", strings.TrimPrefix(words, "#")),
		models.StartsWith(owned(), "c.email", lower),
		models.StartsWith(owned(), "c.organization_lower", lower),
		models.StartsWith(db.Table("kb_activations").Select("license_id"), "site", s.startOfSite(lower)),
	}
}

// fewMatches is the most that a search collects. With more, the newest licenses soon fill a page, and are tested one by one.
const fewMatches = 5000

// matches is matching as a test of one license.
func (s *Service) matches(db *gorm.DB, words string) *gorm.DB {
	lower, folded := strings.ToLower(words), foldKey(words)
	owner := func() *gorm.DB {
		return db.Table("kb_entitlements e").Joins("JOIN kb_customers c ON c.id = e.customer_id").Select("1").Where("e.id = kb_licenses.id").Limit(1)
	}
	sites := db.Table("kb_activations").Select("1").Where("license_id = kb_licenses.id").Limit(1)
	orders := db.Table("kb_payments y").Joins("JOIN kb_purchases p ON p.id = y.purchase_id").Select("1").
		Where("p.license_id = kb_licenses.id AND y.number = ?", strings.TrimPrefix(words, "#")).Limit(1)
	return db.Where("key_hash = ? OR key_tail = ? OR (?) = 1 OR (?) = 1 OR (?) = 1 OR (?) = 1 OR (?) = 1", hashKey(words), folded,
		models.StartsWith(owner(), "c.email", lower), models.StartsWith(owner(), "c.organization_lower", lower),
		models.StartsWith(sites, "site", s.startOfSite(lower)), owner().Where("e.code = ?", folded), orders)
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
