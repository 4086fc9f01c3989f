package main

import (
	"testing"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const moreSeats = `products:
  - slug: acme-gallery
    plans:
      - { slug: standard, seats: 4, term: lifetime }
`

func TestTheCatalogChangesWhileAServerRuns(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		p := stocked(t, env)
		s := p.Serve().HTTP
		l := s.Issue("acme-gallery", "standard")
		before := p.Run("catalog", "show")
		succeeds(t, before, "slug: acme-gallery", "seats: unlimited")

		write(t, p, "bad.yaml", moreSeats+"      - { slug: large, seats: plenty, term: 1y }\n")
		fails(t, p.Run("catalog", "apply", "bad.yaml"), "bad.yaml", "line 5", "plenty")
		fails(t, p.Run("catalog", "apply", "missing.yaml"), "missing.yaml")

		p.Stdin = before.Stdout
		succeeds(t, p.Run("catalog", "apply", "-"), "8 products")
		if after := p.Run("catalog", "show"); after.Stdout != before.Stdout {
			t.Errorf("a refused file and the catalog's own text changed it to:\n%s", after.Stdout)
		}

		write(t, p, "good.yaml", moreSeats)
		succeeds(t, p.Run("catalog", "apply", "good.yaml"), "8 products")
		eventually(t, "the server sees the new seats", func() bool { return *s.License(l.ID).Seats == 4 })
	})
}

func TestAnEmptyCatalogCanBeShown(t *testing.T) {
	succeeds(t, testkit.Install(t, begun(t)).Run("catalog", "show"), "products: []")
}

func TestQuantityIsStoredOnlyIfItIsKeys(t *testing.T) {
	s := testkit.New(t)
	apply := func(setting string) *catalog.Catalog {
		s.ApplyCatalog("products: [{slug: maps, " + setting + "plans: [{slug: solo, seats: 1, term: 1y}]}]")
		return s.Licenses.KnownCatalog()
	}
	if before, after := apply(""), apply("quantity: seats, "); after.Version != before.Version || after.Product("maps").Quantity != "" {
		t.Errorf("naming the default changed the catalog to %+v", after.Product("maps"))
	}
	if got := apply("quantity: keys, ").Product("maps").Quantity; got != config.QuantityKeys {
		t.Errorf("quantity is %q", got)
	}
}
