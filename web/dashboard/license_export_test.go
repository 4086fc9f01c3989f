package dashboard_test

import (
	"net/http"
	"strings"
	"testing"

	"keybridge/test/testkit"
)

func TestTheListOffersWhatItFindsAsAFile(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		wanted := s.Issue("acme-seo", "personal", object{"organization": "A&B #1"})
		otherProduct := s.Issue("acme-forms-pro", "standard", object{"organization": "A&B #1"})
		otherOwner := s.Issue("acme-seo", "personal", object{"email": "cy@example.com", "organization": "A&C"})
		admin := s.SignInAdmin()

		list := admin.Post("/admin/licenses/search", "q=a&b #", "product=acme-seo", "status=active")
		actions := admin.Get(link(t, list, "Act on all")).Has("The file has 1 license,")
		file := admin.Get(link(t, actions, "Export CSV")).Want(http.StatusOK).Has("key,product,plan", wanted.Key).Lacks(otherProduct.Key, otherOwner.Key)
		if !strings.HasPrefix(file.Header.Get("Content-Disposition"), "attachment") || file.Header.Get("Cache-Control") != "no-store" {
			t.Errorf("headers: %v", file.Header)
		}
		admin.Get("/admin/licenses?status=cancelled").Lacks("Act on all")
		admin.Get("/admin/licenses/export?status=odd").Want(http.StatusBadRequest).Has("status must be")
		admin.Get("/admin/licenses/export?q=100%").Want(http.StatusBadRequest).Lacks(wanted.Key)
	})
}
