package dashboard_test

import (
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"keybridge/test/testkit"
	"keybridge/web/signin"
)

func TestInABrowserAnAdminFindsALicenseReleasesASiteAndSuspendsIt(t *testing.T) {
	s := testkit.Listen(t)
	s.Send(testkit.Order(1, testkit.Start(), testkit.ItemForms).By(0, "ann@example.com"), testkit.Order(2, testkit.Start(), testkit.ItemSEOAgency))
	l := s.License(1)
	for _, site := range []string{"kept.example", "sold.example"} {
		s.Activate(l.Key, site).Want(http.StatusCreated)
	}
	link, err := s.Passes.NewLink(t.Context(), signin.Admin, signin.CommandLine)
	s.Must(err)

	b := testkit.NewBrowser(t)
	b.Open(link)
	b.Press("Sign in")
	b.Sees("The last 30 days")
	b.Press("Licenses")
	b.Sees("Acme SEO")
	b.Type("q", "sold.example"+kb.Enter)
	b.Do(chromedp.Click(`//tbody[count(tr)=1]//a`))
	b.Sees(l.Key)

	b.Do(chromedp.Click(`//button[@aria-label="Release sold.example"]`))
	b.Press("Release the site")
	b.Sees("sold.example is released")
	s.ExpectVerdict(l.Key, "sold.example", "domain_not_activated")
	s.ExpectVerdict(l.Key, "kept.example", "valid")

	b.Press("Suspend")
	b.Press("Suspend the license")
	b.Sees("Suspend this license?")
	b.Press("Suspend the license")
	b.Sees("On hold by an admin")
	s.ExpectVerdict(l.Key, "kept.example", "revoked")
}
