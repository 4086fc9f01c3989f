package lifecycle_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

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
		l := s.issue(forms, "standard", object{"email": "Alice.Archer@example.com", "organization": "Über Agency", "expires_at": day(10)})
		l.activate("shop.example.net", "müller.de")
		trial := s.issue(seo, "personal", object{"trial": true, "expires_at": day(5)})

		for _, words := range []string{
			l.key, " " + strings.ToLower(l.key) + "\n", strings.ToLower(l.key[21:]), "plg-2026070002", "ALICE.a", "alice.archer@example.com", "über a",
			"shop.ex", "https://www.shop.example.net/cart", "www.shop.ex", "https://shop.example/", "Müller.de",
		} {
			s.equal(words, s.search(query.Filter{Query: words}), []int64{l.id})
		}
		for _, words := range []string{"104200", "#104200"} {
			s.equal(words, s.search(query.Filter{Query: words}), []int64{bought})
		}
		for _, words := range []string{l.key[:15], "archer", "example.net", "10420", "%", "_lice", "' OR 1=1 --", "\xff", "https://", "www."} {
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

func TestASearchWithVeryManyMatchesFindsEachOnceAndInOrder(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, server *testkit.Server) {
		s := shop{server}
		catalog, err := s.Licenses.Catalog(t.Context())
		s.Must(err)
		// The oldest license has enough sites to make the search a broad one. The other matches are in and beyond the windows.
		all := make([]lifecycle.Imported, 3800)
		var matches, suspended []int64
		for i := range all {
			id := int64(i + 1)
			all[i] = lifecycle.Imported{Key: fmt.Sprint("key-", id), Plan: catalog.Product(seo).Plan("agency"), Status: license.Active}
			all[i].Owner.Email = "other@example.com"
			if i%100 != 0 {
				continue
			}
			all[i].Sites = []lifecycle.ImportedSite{{Site: license.Site{Host: "shop.example.com"}}}
			if matches = append(matches, id); i%300 == 0 {
				all[i].Status, all[i].Owner.Email, suspended = license.Suspended, "shopper@example.com", append(suspended, id)
			}
		}
		for i := range 5001 {
			all[0].Sites = append(all[0].Sites, lifecycle.ImportedSite{Site: license.Site{Host: fmt.Sprintf("shop%d.example.com", i)}})
		}
		_, err = s.Billing.Import(t.Context(), "test", all)
		s.Must(err)

		for filter, want := range map[query.Filter][]int64{
			{Query: "shop"}: matches, {Query: "shop", Product: seo}: matches, {Query: "shop", Status: "suspended"}: suspended, {Query: "shop", Status: "expired"}: nil,
		} {
			var listed, exported []int64
			for page := (models.Page{Limit: 7}); ; {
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
