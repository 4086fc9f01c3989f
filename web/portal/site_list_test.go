package portal_test

import (
	"fmt"
	"net/http"
	"testing"

	"keybridge/test/testkit"
)

func TestAnAgencySearchesAndPagesThroughItsSites(t *testing.T) {
	s := testkit.New(t)
	l := s.Issue("acme-seo", "agency", testkit.Object{"email": buyer})
	s.Activate(l.Key, "müller.de").Want(http.StatusCreated)
	for i := range 26 {
		s.Activate(l.Key, fmt.Sprintf("client%02d.example.com", i)).Want(http.StatusCreated)
	}
	const sites, release = "/portal/licenses/1/sites", "/portal/licenses/1/release"
	v := s.SignInCustomer(buyer)
	v.Get("/portal").Has("Find a site", "client23.", "Page 1 of 2", sites+"?page=2").Lacks("client24.")
	v.Get(sites+"?page=2").Has("client24.", "client25.", "Previous").Lacks("client23.", "Next")
	v.Get(sites + "?page=-9").Has("Page 1 of 2")
	v.Get(sites + "?find=M%C3%9CLL").Has("xn--mller-kva.de").Lacks("client00")
	v.Get(sites+"?find=https://www.Client07.example.com/shop").Has("client07.", "Sites found: 1")
	v.Get(sites + "?find=<b>").Has("No active site matches").Lacks("<b>")

	v.Get(sites+"?find=client&page=2").Has(`name="find" value="client"><input type="hidden" name="page" value="2"`, "client25.").Lacks("client24.")
	v.Post(release, "site=client25.example.com", "page=2").Has("is released", "Page 2 of 2", "client24.")
	v.Post(release, "site=client24.example.com", "find=client", "page=2").Has("is released", "Sites found: 24", "client00.")
	s.SignInCustomer("other@example.com").Get(sites).Want(http.StatusNotFound)
}
