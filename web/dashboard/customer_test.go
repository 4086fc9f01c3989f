package dashboard_test

import (
	"net/http"
	"strings"
	"testing"

	"keybridge/notify/mail"
	"keybridge/test/testkit"
)

func TestACustomersPageHasAllThatTheDeskNeeds(t *testing.T) {
	t.Parallel()
	const route, hostile = "/admin/customers/1", `</textarea><script>alert(1)</script>{{.}}`
	s := testkit.New(t)
	s.Mail.ShowInstead(func(mail.Message) {})
	s.Send(testkit.Order(1042, testkit.Start(), testkit.ItemForms).By(0, "ann@example.com"))
	s.Activate(s.License(1).Key, "bakery.example.com").Want(http.StatusCreated)
	s.Advance(0)
	admin := s.SignInAdmin()
	admin.Get("/admin/licenses").Has(route)
	admin.Get(route).Has("Acme Forms Pro", "bakery.example.com", "1042", "To ann@example.com").Lacks(s.License(1).Key)

	refused := admin.Post(route+"/notes", "text="+hostile+strings.Repeat("x", 5000)).Want(http.StatusBadRequest).Has("1 to 5000", "xxx")
	saved := admin.Post(route+"/notes", "text="+hostile).Has("The note is saved", "admin command line")
	for _, got := range []testkit.Page{refused, saved, admin.Get("/admin/licenses/1")} {
		if got.Has("&lt;script&gt;alert(1)"); strings.Contains(string(got.Body), "<script>") {
			t.Errorf("%s holds a script", got.Path)
		}
	}
	for range 20 {
		admin.Post(route+"/notes", "text=Later")
	}
	admin.Get(route).Has("?notes=2#notes").Lacks("alert(1)")
	admin.Post(route+"/notes/21/remove").Has("The note is deleted", "alert(1)")

	admin.Post(route+"/erase").Has("Nothing was changed", "Later")
	admin.Post(route+"/erase", "confirm=yes").Has("No personal data", "bakery.example.com").Lacks("Later", "ann@example.com")
	admin.Get("/admin/customers/9").Want(http.StatusNotFound)
}
