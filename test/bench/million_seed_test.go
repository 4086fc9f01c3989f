package bench

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

var (
	manyLicenses = flag.Int("licenses", 1_000_000, "how many licenses BenchmarkMillion seeds, at least 100,000")
	keepIn       = flag.String("keep", "", "a folder in which BenchmarkMillion keeps its databases, and finds them again")
)

// one is the license that the searches are for. It is an old one, so a search has far to go.
const one = 54321

// onEachMillion is onEachDatabase with the licenses in place.
func onEachMillion(b *testing.B, run func(b *testing.B, s *testkit.Server)) {
	for name, open := range databases() {
		b.Run(name, func(b *testing.B) {
			if *keepIn != "" {
				open = func(t testing.TB) map[string]string {
					return testdb.Kept(t, name, filepath.Join(*keepIn, fmt.Sprint(name, "-", *manyLicenses)))
				}
			}
			s := testkit.On(b, open(b), "METRICS_TOKEN="+metricsToken)
			s.Clock.Resume()
			fill(s)
			run(b, s)
			b.ReportMetric(0, "ns/op")
		})
	}
}

func fill(s *testkit.Server) {
	const note = "benchmark"
	mark := func(state string) {
		s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return models.WriteNote(tx, note, state) }))
	}
	state, err := models.ReadNote(s.DB.Read(s.T.Context()), note)
	s.Must(err)
	switch state {
	case "filled":
		return
	case "filling":
		s.T.Fatalf("an earlier run was cut off while it filled this database; delete its folder in %s", *keepIn)
	}
	mark("filling")
	seed(s, *manyLicenses, true, variety(s))
	seedOrders(s)
	seedUse(s)
	mark("filled")
}

// variety gives owners names and domains, some of them very common. A seventh of the licenses are of a second product, and a few are suspended.
func variety(s *testkit.Server) func(int, *lifecycle.Imported) {
	catalog, err := s.Licenses.Catalog(s.T.Context())
	s.Must(err)
	random := rand.New(rand.NewPCG(1, 2))
	firsts := strings.Fields("María Mark Martin Jürgen John James Anna Søren Łukasz Chloé David Elif Farid Greta Hana Ivan Kenji Lena Олег 太郎")
	lasts := map[int]string{0: "Müller", 1: "Hernández", 2: "Smith", 3: "Иванов", 4: "山田"}
	return func(n int, l *lifecycle.Imported) {
		l.Owner.Name = firsts[random.IntN(len(firsts))] + " " + cmp.Or(lasts[random.IntN(100)], fmt.Sprint("Family", random.IntN(20_000)))
		if random.IntN(3) == 0 {
			l.Owner.Email = fmt.Sprintf("owner%d@gmail.com", n)
		}
		if n%7 == 3 {
			l.Plan = catalog.Product("acme-seo").Plan("business")
		}
		if n%1000 == 7 {
			l.Status = license.Suspended
		}
		if n == one {
			l.Owner.Name, l.Owner.Email = "María Weißkopf", fmt.Sprintf("owner%d@bücher.example", n)
		}
	}
}

// forEachLicense runs statements for one range of ids after another, because MySQL's connections wait only so long.
func forEachLicense(s *testkit.Server, statements ...string) {
	const step = 20_000
	var last int
	s.Must(s.DB.Read(s.T.Context()).Raw("SELECT MAX(id) FROM kb_licenses").Scan(&last).Error)
	for from := 0; from <= last; from += step {
		for _, statement := range statements {
			s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return tx.Exec(statement+" BETWEEN ? AND ?", from, from+step-1).Error }))
		}
	}
}

// seedOrders gives each license an order, as far as a search by its number goes. Licensing a million would take an hour.
func seedOrders(s *testkit.Server) {
	forEachLicense(s,
		`INSERT INTO kb_purchases (id, source, line, round, license_id, bought_in, buyer_id, by_address, item, plan_id, quantity,
			addon_seats, term, standing, paid_at, trial, running, auto_renews, awaits_payment, plan_overruled)
		SELECT id, id, '1', 0, id, id, id, FALSE, '1', plan_id, 1, 0, '1y', 'stands', issued_at, FALSE, FALSE, FALSE, FALSE, FALSE FROM kb_licenses WHERE id`,
		`INSERT INTO kb_payments (purchase_id, ref, number, total, status, paid_at)
		SELECT id, CONCAT('woocommerce/order/', id), CONCAT('WC-2026-', id), '', 'paid', paid_at FROM kb_purchases WHERE id`)
}

// seedUse gives the reports something to read: a renewal for every other license, and versions for each site.
func seedUse(s *testkit.Server) {
	forEachLicense(s,
		`INSERT INTO kb_events (license_id, type, at, cause, detail, old_status, new_status, quiet, origin, read_for_mail, read_for_webhooks)
		SELECT id, 'license.renewed', issued_at, 'bench', 'Expiry from 2025-01-01T00:00:00Z to 2026-01-01T00:00:00Z.', '', '', TRUE, 0, TRUE, TRUE
		FROM kb_licenses WHERE id % 2 = 0 AND id`,
		`UPDATE kb_activations SET product_version = CONCAT('2.', id % 13), wp_version = CONCAT('6.', id % 7), php_version = CONCAT('8.', id % 5) WHERE license_id`)
}
