package lifecycle_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/test/testkit"
)

// search gives the ids that a filter finds, newest first.
func (s shop) search(filter query.Filter) []int64 {
	s.T.Helper()
	list, err := s.Query.Search(s.T.Context(), filter, firstPage)
	s.Must(err)
	var ids []int64
	for _, record := range list.Rows {
		s.equal("key in a list", record.Key, "")
		ids = append(ids, record.ID)
	}
	return ids
}

func TestAnAdminFindsALicenseByWhatACustomerKnows(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, server *testkit.Server) {
		s := shop{server}
		order := testkit.Order(104200, day(0), testkit.ItemGallery).By(0, "bob@example.org")
		s.Deliver(order.Topic(), order.Body(s.T))
		bought := s.AllLicenses()[0].ID
		l := s.issue(forms, "standard", object{"email": "Alice.Archer@example.com", "name": "Alicja Łękawska", "organization": "Über Agency", "expires_at": day(10)})
		l.activate("shop.example.net", "müller.de")
		trial := s.issue(seo, "personal", object{"trial": true, "expires_at": day(5)})

		for _, words := range []string{
			l.key, " " + strings.ToLower(l.key) + "\n", strings.ToLower(l.key[21:]), "plg-2026070002", "ALICE.a", "alice.archer@example.com", "über a",
			"shop.ex", "https://www.shop.example.net/cart", "www.shop.ex", "https://shop.example/", "Müller.de",
			"archer", "example.net", "lekawska", "agency ŁĘK uber", "alicja muller.de", l.record().MaskedKey, "forms-…-" + l.key[21:], "****" + l.key[21:],
		} {
			s.equal(words, s.search(query.Filter{Query: words}), []int64{l.id})
		}
		for _, words := range []string{"104200", "#104200", "Order 104200", "WooCommerce order 104200", "order no. 104200", "Bestellung #104200", "@example.org"} {
			s.equal(words, s.search(query.Filter{Query: words}), []int64{bought})
		}
		for _, words := range []string{
			l.key[:15], "SEO-****-****-****-" + l.key[21:], "rcher", "alice bob", "@example.net", "10420", "%", "_lice", "' OR 1=1 --", "\xff", "https://", "www.",
			strings.Repeat("a b ", 300), strings.Repeat("é", 2000),
		} {
			s.equal(words, s.search(query.Filter{Query: words}), []int64(nil))
		}

		s.equal("all", s.search(query.Filter{}), []int64{trial.id, l.id, bought})
		s.equal("product", s.search(query.Filter{Product: seo}), []int64{trial.id})
		s.equal("trials", s.search(query.Filter{Status: "trial"}), []int64{trial.id})
		s.equal("all filters", s.search(query.Filter{Status: "active", Product: seo, Query: "alice"}), []int64(nil))
		s.Clock.Set(day(10))
		s.equal("expired, before the job", s.search(query.Filter{Status: "expired"}), []int64{trial.id, l.id})
		s.equal("expired and searched", s.search(query.Filter{Status: "expired", Product: forms, Query: "alice"}), []int64{l.id})
		s.equal("active, before the job", s.search(query.Filter{Status: "active"}), []int64{bought})

		payments, err := s.Query.Payments(s.T.Context(), bought, firstPage)
		s.Must(err)
		s.equal("order", payments.Rows[0].Number, "104200")
		_, err = s.Query.Events(s.T.Context(), 999, firstPage)
		s.refused(err, license.CodeNotFound)
	})
}

func TestAnOrderIsFoundAsThePagesNameIt(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, server *testkit.Server) {
		s := shop{server}
		numbered := testkit.Order(51, day(0), testkit.ItemGallery).By(0, "a@example.org").Body(s.T)
		numbered["number"] = "WC-2026-1042"
		s.Deliver("order.updated", numbered)
		parent := testkit.Order(60, day(0), testkit.ItemBackup).By(5, "b@example.org")
		renewed, renewal := parent.Subscribe().Renew(70)
		s.Send(parent, parent.Subscribe(), renewed, renewal)
		s.load(1, func(l *lifecycle.Imported) {
			l.Ties, l.Owner.Organization = []string{license.StripeSubscriptionRef + "sub_1AbC"}, "+++"
		})

		for id, searches := range [][]string{
			{"WC-2026-1042", "wc-2026-1042", "#WC-2026-1042", "WooCommerce order WC-2026-1042", "WC–2026–1042", "woocommerce/order/51"},
			{"60", "order 70", fmt.Sprint("WooCommerce subscription ", renewed.ID)},
			{"sub_1AbC", "Stripe subscription sub_1AbC", "++"},
		} {
			for _, search := range searches {
				s.equal(search, s.search(query.Filter{Query: search}), []int64{int64(id + 1)})
			}
		}
	})
}

// load imports licenses, which describe may change.
func (s shop) load(count int, describe func(*lifecycle.Imported)) {
	s.T.Helper()
	catalog, err := s.Licenses.Catalog(s.T.Context())
	s.Must(err)
	all := make([]lifecycle.Imported, count)
	for i := range all {
		all[i] = lifecycle.Imported{Key: license.NewKey("OLD"), Plan: catalog.Product(seo).Plan("agency"), Status: license.Active}
		describe(&all[i])
	}
	_, err = s.Billing.Import(s.T.Context(), "test", all)
	s.Must(err)
}

func (s shop) execute(statement string, args ...any) {
	s.T.Helper()
	s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return tx.Exec(statement, args...).Error }))
}

func TestASearchWithVeryManyMatchesFindsEachOnceAndInOrder(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, server *testkit.Server) {
		s := shop{server}
		// The ids cross the edges of blocks, and leave out more blocks than one round takes. Each word is the rarest somewhere.
		want := map[query.Filter][]int64{{Query: "shop", Status: "expired"}: nil, {Query: "early late"}: nil}
		for i, id := range []int64{models.WordBlock - 200, 3*models.WordBlock - 1, 5 * models.WordBlock, 900*models.WordBlock - 400} {
			s.execute(`INSERT INTO kb_entitlements (id, code, customer_id, granted, pinned_plan_id, expiry_pinned, pinned_in_trial)
				VALUES (?, ?, 0, FALSE, 0, FALSE, FALSE)`, id, fmt.Sprint(id))
			era := []string{"early", "late"}[i/2]
			s.load(600, func(l *lifecycle.Imported) {
				id++
				l.Owner.Email, l.Owner.Name = "all@example.com", era+" "+era+"r"
				l.Owner.Organization = "Alba Alder Alfa Algae Alibi"
				filters := []query.Filter{{Query: "exam"}, {Query: era + " all"}, {Query: "al", Product: seo}}
				if id%10 == 0 {
					l.Sites = []lifecycle.ImportedSite{{Site: license.Site{Host: "shop.example.com"}}}
					filters = append(filters, query.Filter{Query: "shop"}, query.Filter{Query: "shop " + era, Product: seo})
				}
				if id%70 == 0 {
					l.Status = license.Suspended
					filters = append(filters, query.Filter{Query: "shop", Status: "suspended"}, query.Filter{Query: "com " + era, Status: "suspended"})
				}
				for _, filter := range filters {
					want[filter] = append(want[filter], id)
				}
			})
		}

		for filter, want := range want {
			var listed, exported []int64
			for page := (models.Page{Limit: 7 + len(want)/5}); ; {
				list, err := s.Query.Search(t.Context(), filter, page)
				s.Must(err)
				for _, record := range list.Rows {
					listed = append(listed, record.ID)
				}
				if page.Before = list.Next; list.Next == 0 {
					break
				}
			}
			slices.Reverse(listed)
			s.equal(fmt.Sprint("the list of ", filter), listed, want)
			s.Must(s.Query.Export(t.Context(), filter, func(l query.Exported) error {
				exported = append(exported, l.ID)
				return nil
			}))
			s.equal(fmt.Sprint("the export of ", filter), exported, want)
		}
	})
}
