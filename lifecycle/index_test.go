package lifecycle_test

import (
	"context"
	"net/http"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/test/testkit"
)

func (s shop) index() (words []models.Word) {
	s.T.Helper()
	s.Must(s.DB.Read(s.T.Context()).Order("license_id, word, of_site").Find(&words).Error)
	return words
}

// dropIndex leaves the database as the migration leaves one of an earlier version.
func (s shop) dropIndex() {
	s.execute("DELETE FROM kb_words")
	s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return models.SetUnindexedThrough(tx, 1_000_000) }))
}

func TestEveryChangeOfAnOwnerOrSiteReachesTheSearch(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, server *testkit.Server) {
		s := shop{server}
		finds := func(search string, ids ...int64) {
			t.Helper()
			s.equal(search, s.search(query.Filter{Query: search}), ids)
			kept := s.index()
			s.dropIndex()
			s.Must(s.Licenses.BuildIndex(t.Context()))
			s.equal("the index, against one built anew", kept, s.index())
		}
		buy := func(id, item int, surname string) {
			body := testkit.Order(id, day(0).Add(time.Duration(id-100)*time.Second), item).By(5, "first@example.org").Body(t)
			body["billing"] = object{"first_name": "Ida", "last_name": surname, "email": "first@example.org"}
			s.Deliver("order.updated", body)
		}

		buy(1, testkit.ItemGallery, "Maiden")
		finds("ida maiden", 1)
		buy(2, testkit.ItemForms, "Married")
		finds("married", 2, 1)
		finds("maiden")

		s.Edit(1, object{"email": "second@example.org"}).Want(http.StatusOK)
		finds("second married", 2, 1)
		finds("first")

		s.Activate(s.License(2).Key, "married.example.com").Want(http.StatusCreated)
		s.Must(s.Licenses.HandOver(t.Context(), "test", 2, customer.Buyer{Email: "heir@example.org"}))
		finds("heir married", 2)
		finds("ida", 1)

		s.issue(seo, "personal", object{"email": "heir@example.org", "name": "Filled In"})
		finds("filled", 3, 2)
		s.Edit(3, object{"email": "mended@example.org"}).Want(http.StatusOK)
		finds("filled heir", 2)
		finds("filled mended", 3)

		s.Must(s.EraseOwner(t.Context(), "test", 2))
		finds("heir")
		finds("married", 2, 1)
	})
}

func TestTheIndexOfAnEarlierVersionIsBuiltWhileSearchGoesOn(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, server *testkit.Server) {
		s := shop{server}
		oldest := s.issue(forms, "standard", object{"email": "old@example.org", "name": "Olga Oldest", "organization": "Über Agency"})
		oldest.activate("shop.example.net")
		s.load(1100, func(l *lifecycle.Imported) { l.Owner.Email = "other@example.com" })
		whole := s.index()
		s.dropIndex()
		for _, search := range []string{"old@", "über a", "shop.ex", oldest.key} {
			s.equal(search, s.search(query.Filter{Query: search}), []int64{oldest.id})
		}
		s.SignInAdmin().Get("/admin/licenses?q=olga").Has("still being built")

		// It is cut off once it has written something.
		ctx, cut := context.WithCancel(t.Context())
		defer cut()
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			_ = s.Licenses.BuildIndex(ctx) // it fails unless it was quicker than the cut
		}()
		for through := int64(1_000_000); through == 1_000_000; time.Sleep(time.Millisecond) {
			var err error
			through, err = models.UnindexedThrough(s.DB.Read(ctx))
			s.Must(err)
		}
		cut()
		<-ended

		s.Advance(0)
		s.equal("the index", s.index(), whole)
		s.SignInAdmin().Get("/admin/licenses?q=olga").Has("Olga Oldest").Lacks("still being built")
	})
}
