package lifecycle_test

import (
	"fmt"
	"strings"
	"testing"

	"keybridge/cmd/keybridge/app"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/lookup"
	"keybridge/lifecycle/query"
	"keybridge/test/testkit"
)

func (s shop) catalog() *catalog.Catalog {
	s.T.Helper()
	catalog, err := s.Licenses.Catalog(s.T.Context())
	s.Must(err)
	return catalog
}

func TestApplyingACatalog(t *testing.T) {
	stories(t, map[string]func(shop){
		"a file updates by slug, and deletes nothing": func(s shop) {
			changed, untouched := s.issue("acme-security", "pro", object{"expires_at": day(10)}), s.issue("acme-security", "starter", object{"expires_at": day(10)})
			s.ApplyCatalog(`products: [{slug: acme-security, plans: [{slug: pro, seats: 20, term: 1m}]}]`)
			changed.is("pro active 2026-07-11 20 seats")
			untouched.is("starter active 2026-07-11 1 seats")
		},
		"the catalog's own text changes nothing": func(s shop) {
			before := s.catalog()
			text, err := before.File().YAML()
			s.Must(err)
			s.ApplyCatalog(string(text))
			s.equal("version", s.catalog().Version, before.Version)
		},
		"a file is applied in full or not at all": func(s shop) {
			s.issue("acme-gallery", "standard")
			before := s.catalog().File()
			const good = "products:\n  - {slug: acme-forms-pro, name: Renamed}\n  - {slug: new, plans: [{slug: one, seats: 1, term: 1y}]}\n"
			for words, bad := range map[string]string{
				"line 4":       "  - {slug: bad, plans: [{slug: one, seats: 0, term: 1y}]}",
				"sells both":   "  - {slug: bad, plans: [{slug: one, seats: 1, term: 1y, woocommerce: [15]}]}",
				"has licenses": "  - {slug: acme-gallery, includes: [acme-seo]}",
			} {
				_, err := s.Licenses.ApplyCatalog(s.T.Context(), []byte(good+bad))
				if s.refused(err, license.CodeInvalidRequest); !strings.Contains(fmt.Sprint(err), words) {
					s.T.Errorf("%v does not say %q", err, words)
				}
			}
			s.equal("stored catalog", s.secondNode().catalog().File(), before)
		},
		"a node finds a license on a plan that another node has just added": func(s shop) {
			other := s.secondNode()
			s.ApplyCatalog(`products: [{slug: fresh, plans: [{slug: one, seats: 1, term: 1y}]}]`)
			s.equal("product", other.lookup(s.issue("fresh", "one").key).Plan.Product.Slug, "fresh")
		},
		"the first listed id of an item decides, and an ignored item has no plan": func(s shop) {
			for ids, want := range map[string]string{"16 13": "business", "999 13": "standard", "26 13": "ignored", "999": "unlisted"} {
				got := "unlisted"
				if plan, listed := s.catalog().Sells(catalog.WooCommerce, strings.Fields(ids)...); plan != nil {
					got = plan.Slug
				} else if listed {
					got = "ignored"
				}
				s.equal(ids, got, want)
			}
		},
	})
}

// secondNode shares the database, and nothing in memory.
func (s shop) secondNode() shop {
	licenses, err := lifecycle.New(s.T.Context(), s.DB, s.Clock, lifecycle.Secrets{Present: s.Settings.Secret}, lifecycle.Rules{})
	s.Must(err)
	cache, err := lookup.New(s.T.Context(), s.DB, licenses)
	s.Must(err)
	return shop{&testkit.Server{T: s.T, App: &app.App{Licenses: licenses, Cache: cache, Query: query.New(s.DB, licenses)}}}
}
