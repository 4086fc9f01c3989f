package query

import (
	"context"
	"crypto/hmac"
	"slices"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// This file answers the clients of other license plugins. Unlike validation, they need the database for each request.

// Sale is what those clients are told of a license beside its terms. Ids are WordPress's, and 0 is none.
type Sale struct {
	Key                     string
	ID                      int64 // in the old plugin's tables, or else Keybridge's
	ItemID, OrderID, UserID int64 // the item is a variation, if there is one
	UnnamedSites            int   // activations that the old plugin only counted, and that hold no seat
	IssuedAt                time.Time
}

// SaleOf tells of a license that was imported as the old plugin did, because clients compare its product's id with their own.
func (r *Reader) SaleOf(ctx context.Context, l license.License) (sale Sale, err error) {
	db := r.db.Read(ctx)
	var row models.License
	if err := db.Select("key_sealed", "issued_at").Where("id = ? AND key_hash = ?", l.ID, l.KeyID[:]).Take(&row).Error; err != nil {
		return sale, err
	}
	sale = Sale{ID: l.ID, IssuedAt: row.IssuedAt}
	if sale.Key, err = r.licenses.Vault().Open(row.KeySealed); err != nil {
		return sale, err
	}
	move, err := models.Find[models.Move](db.Where("license_id = ?", l.ID))
	if move != nil {
		sale.ID, sale.ItemID, sale.OrderID, sale.UserID, sale.UnnamedSites = move.RowID, move.ItemID, move.OrderID, move.UserID, move.UnnamedSites
	} else if err == nil {
		err = sale.readPurchase(db, l)
	}
	return sale, err
}

// readPurchase takes the ids of a license that was made here from its first purchase in the shop, or else from the catalog.
func (sale *Sale) readPurchase(db *gorm.DB, l license.License) error {
	var bought struct{ Item, BoughtIn, Account string }
	err := db.Raw(`SELECT p.item, p.bought_in, COALESCE(c.account, '') AS account FROM kb_purchases p JOIN kb_customers c ON c.id = p.buyer_id
		WHERE p.license_id = ? AND p.addon_seats = 0 AND p.source LIKE ? ORDER BY p.id LIMIT 1`, l.ID, catalog.WooCommerce+"/%").Scan(&bought).Error
	sale.ItemID, sale.OrderID, sale.UserID = idAfter("", bought.Item), idAfter(license.WooOrderRef, bought.BoughtIn), idAfter(license.WooAccountRef, bought.Account)
	for _, plan := range slices.Concat([]*catalog.Plan{l.Plan}, l.Plan.Product.Plans) {
		if sale.ItemID == 0 && !plan.Addon && len(plan.WooCommerce) > 0 {
			sale.ItemID = plan.WooCommerce[0]
		}
	}
	return err
}

func idAfter(start, ref string) int64 {
	id, _ := strconv.ParseInt(strings.TrimPrefix(ref, start), 10, 64)
	return id
}

// TokensNamed finds a token in some licenses, newest first.
func (r *Reader) TokensNamed(ctx context.Context, kind license.TokenKind, value string, in ...license.License) ([]license.Token, error) {
	ids := make([]int64, len(in))
	for i, l := range in {
		ids[i] = l.ID
	}
	return r.licenses.ReadTokens(r.db.Read(ctx).Where("hash = ? AND license_id IN ?", kind.Hash(value), ids))
}

// TokensAt lists the issued tokens of one installation, newest first, and none that were given for an earlier key.
// A place without a folder stands for all installations of its site.
func (r *Reader) TokensAt(ctx context.Context, l license.License, place license.Place) ([]license.Token, error) {
	names := []string{place.Site.Host}
	if l.WWW == license.OneSite {
		names = license.BothNames(place.Site.Host)
	}
	which := r.db.Read(ctx).Where("license_id = ? AND kind = ? AND site IN ? AND NOT retired", l.ID, license.Issued, names)
	if place.Folder != "" {
		which = which.Where("folder = ?", place.Folder)
	}
	return r.licenses.ReadTokens(which)
}

// ByToken finds an issued token and its license, or gives their zero values.
func (r *Reader) ByToken(ctx context.Context, value string) (license.License, license.Token, error) {
	db := r.db.Read(ctx)
	tokens, err := r.licenses.ReadTokens(db.Where("hash = ?", license.Issued.Hash(value)))
	if len(tokens) == 0 {
		return license.License{}, license.Token{}, err
	}
	found, err := r.licensesWhere(db, "id = ?", tokens[0].LicenseID)
	if len(found) == 0 {
		return license.License{}, license.Token{}, err
	}
	return found[0], tokens[0], nil
}

// opened selects the ids of the licenses that one of API Manager's further keys opens. A key that has leaked is
// replaced to shut its holders out, so no other key opens that license from then on.
func opened(key string) clause.Expr {
	hash := license.HashKey(key)
	return gorm.Expr(`SELECT o.id FROM (
			SELECT e.id FROM kb_other_keys k JOIN kb_entitlements e ON e.customer_id = k.customer_id WHERE k.key_hash = ?
			UNION SELECT e.id FROM kb_other_keys k JOIN kb_customers c ON c.account = k.account JOIN kb_entitlements e ON e.customer_id = c.id WHERE k.key_hash = ?
			UNION SELECT license_id FROM kb_other_keys WHERE key_hash = ? AND customer_id = 0 AND license_id > 0
		) o WHERE ?`, hash, hash, hash, lifecycle.HasFirstKey("o.id"))
}

// ByOtherKey lists the licenses that a master key or an associated key opens, oldest first.
func (r *Reader) ByOtherKey(ctx context.Context, key string) ([]license.License, error) {
	db := r.db.Read(ctx)
	var ids []int64
	if err := db.Raw("?", opened(key)).Scan(&ids).Error; err != nil || len(ids) == 0 {
		return nil, err
	}
	return r.licensesWhere(db, "id IN ?", ids)
}

func (r *Reader) licensesWhere(db *gorm.DB, where string, argument any) ([]license.License, error) {
	var rows []models.License
	if err := db.Where(where, argument).Order("id").Find(&rows).Error; err != nil || len(rows) == 0 {
		return nil, err
	}
	return r.licenses.WithSeats(db, rows...)
}

// ProductsCalled finds what a client of API Manager means by its product_id: the id of a product, a variation
// or their parent, or a title. The variations of one parent may be several products.
func (r *Reader) ProductsCalled(ctx context.Context, name string) (products []*catalog.Product, err error) {
	current, name := r.licenses.KnownCatalog(), lifecycle.FoldItemName(name)
	var named []string
	if err := r.db.Read(ctx).Model(&models.ItemName{}).Where("name = ?", name).Order("item_id").Pluck("item_id", &named).Error; err != nil {
		return nil, err
	}
	for _, item := range append([]string{name}, named...) {
		if plan, _ := current.Sells(catalog.WooCommerce, item); plan != nil && !slices.Contains(products, plan.Product) {
			products = append(products, plan.Product)
		}
	}
	if len(products) > 0 {
		return products, nil
	}
	return slices.DeleteFunc(slices.Clone(current.Products), func(p *catalog.Product) bool { return lifecycle.FoldItemName(p.Name) != name }), nil
}

// Admission is what a consumer key and secret may do.
type Admission int

// The admissions.
const (
	Admitted         Admission = iota
	UnknownConsumer            // or a wrong secret
	RouteNotAdmitted           // the old plugin did not list this route for them
)

// Admit checks credentials that ship inside plugins. While no import has brought any, there is nothing to check, and the license key alone counts.
func (r *Reader) Admit(ctx context.Context, consumerKey, secret string, route license.Route) (Admission, error) {
	db := r.db.Read(ctx)
	var matching []models.Credential
	if err := db.Where("key_hash = ?", license.HashConsumerKey(consumerKey)).Find(&matching).Error; err != nil {
		return UnknownConsumer, err
	}
	admission := UnknownConsumer
	for _, credential := range matching {
		switch {
		case !hmac.Equal(credential.SecretHash, license.HashConsumerSecret(secret)):
		case slices.Contains(strings.Fields(credential.Routes), string(route)):
			return Admitted, nil
		default:
			admission = RouteNotAdmitted
		}
	}
	some, err := models.Find[models.Credential](db.Select("id"))
	if some == nil && err == nil {
		return Admitted, nil
	}
	return admission, err
}
