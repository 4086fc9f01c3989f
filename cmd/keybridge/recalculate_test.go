package main

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestAMistakeInTheCatalogIsCountedAndRecalculated(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		p := stocked(t, env)
		s := p.Serve().HTTP
		s.PostWoo("order.updated", testkit.Order(1, time.Now(), testkit.ItemGallery, testkit.ItemForms).Body(t)).Want(http.StatusOK)
		eventually(t, "the order is licensed", func() bool { return len(s.AllLicenses()) == 2 })
		s.Issue("acme-gallery", "standard")
		s.Issue("acme-gallery", "standard", testkit.Object{"seats": 9})
		code := s.License(1).Entitlement
		apply := func(plan string) testkit.Result {
			write(t, p, "c.yaml", "products: [{slug: acme-gallery, plans: [{slug: standard, woocommerce: [25], "+plan+"}]}]")
			return p.Run("catalog", "apply", "c.yaml")
		}
		lacks := func(result testkit.Result, word string) {
			t.Helper()
			if strings.Contains(result.Stdout, word) {
				t.Errorf("%q is in: %s", word, result.Stdout)
			}
		}

		resized := apply("seats: 2, term: lifetime")
		succeeds(t, resized, "seats reaches 2 sold licenses")
		lacks(resized, "recalculate")
		succeeds(t, apply("seats: 2, term: 1y"), "1 sold license would change with: keybridge recalculate --product acme-gallery")
		lacks(apply("seats: 2, term: 1y"), "license")

		fails(t, p.Run("recalculate", "--product", "nothing"), "nothing", "not in the catalog")
		succeeds(t, p.Run("recalculate", "--product", "acme-forms-pro"), "No license changes.")
		succeeds(t, p.Run("recalculate", "--dry-run"), code, "before: acme-gallery/standard, seats 2, lifetime", "after:  acme-gallery/standard, seats 2, until", "1 license would change")
		if s.License(1).ExpiresAt != nil {
			t.Error("the dry run changed the license")
		}
		succeeds(t, p.Run("recalculate"), code, "1 license changed")
		if s.License(1).ExpiresAt == nil {
			t.Error("the license is still for life")
		}
		succeeds(t, p.Run("recalculate"), "No license changes.")

		write(t, p, "c.yaml", `products:
  - {slug: acme-gallery, plans: [{slug: standard, seats: 2, term: 1y}, {slug: large, seats: 5, term: 1y, woocommerce: [25]}]}
  - {slug: acme-forms-pro, plans: [{slug: standard, seats: 3, term: 2y, woocommerce: [13]}]}`)
		succeeds(t, p.Run("catalog", "apply", "c.yaml"), "2 sold licenses would change with: keybridge recalculate\n")
	})
}
