package portal_test

import (
	"net/http"
	"testing"

	"keybridge/test/testkit"
)

func TestThePortalFollowsTheBrowserUntilItIsSwitched(t *testing.T) {
	s := testkit.New(t)
	s.Send(testkit.Order(1, day(0), testkit.ItemSEOPersonal))
	v := s.SignInCustomer(buyer)
	v.Get("/portal").Has("Your licenses", "Entitlement code", "Jul 1, 2027 (UTC)").Lacks("Reference")

	v.Header.Set("Accept-Language", "ja, de-CH;q=0.9, en;q=0.8")
	v.Get("/portal").Has(`<html lang="de">`, "Ihre Lizenzen", "aktiv", "1. Juli 2027 (UTC)", "0 von 1", `data-copied="Kopiert"`, `href="?lang=fr"`)
	v.Get("/portal?lang=fr").Has("Ajouter un site", "1 juillet 2027 (UTC)")
	v.Get("/portal?lang=xx").Has("Ajouter un site")
	v.Get("/portal/order/1?key=wc_order_1").Has("Merci pour votre achat", `href="?key=wc_order_1&amp;lang=es"`)

	stranger := s.Visitor()
	stranger.Header.Set("Accept-Language", "ja")
	s.Admin(http.MethodPatch, "/brand", testkit.Object{"language": "es"}).Want(http.StatusOK)
	stranger.Get("/portal").Has("Iniciar sesión")
	stranger.Get("/portal?lang=en").Has("Sign in")
}

func TestRefusalsAreInTheCustomersLanguage(t *testing.T) {
	s := testkit.New(t, "SMTP_URL=smtp://127.0.0.1:1", "MAIL_FROM=Acme Plugins <shop@example.com>")
	l := s.Issue("acme-seo", "personal", testkit.Object{"email": buyer, "seats": 2})
	v := s.SignInCustomer(buyer)
	v.Header.Set("Accept-Language", "de")
	const activate = "/portal/licenses/1/activate"
	for _, step := range [][2]string{
		{"a.example.com", "a.example.com ist jetzt aktiv"}, {"a.example.com", "bereits aktiv"}, {"b.example.com", "2 von 2"},
		{"c.example.com", "Alle 2 Plätze dieser Lizenz sind belegt"},
		{"<b>", "muss ein Hostname"}, {"example.nosuchending", "echte Top-Level-Domain"}, {"example.com:0", "Der Port"},
	} {
		v.Post(activate, "site="+step[0]).Has(step[1])
	}
	v.Post("/portal/licenses/1/release", "site=b.example.com").Has("b.example.com ist freigegeben")
	v.Post("/portal/claim", "key="+l.Key+"X").Has("lässt sich nicht einlösen")
	v.Get("/portal/licenses/1/download/acme-seo?version=9").Has("keine Version")
	s.Admin(http.MethodPost, "/licenses/1/blocks", testkit.Object{"domain": "x.example.com"}).Want(http.StatusCreated)
	v.Post(activate, "site=x.example.com").Has("Diese Website ist für diese Lizenz gesperrt.")
	s.Edit(l.ID, testkit.Object{"status": "suspended"}).Want(http.StatusOK)
	v.Post(activate, "site=c.example.com").Has("Diese Lizenz ist gesperrt.")

	v.Get("/portal/licenses/9/sites").Want(http.StatusNotFound).Has("Nicht gefunden · Acme Plugins", "Diese Seite gibt es nicht.")
	v.Get("/portal/login/spent").Want(http.StatusGone).Has("schon benutzt")
	v.Post("/portal/login", "email=nobody").Has("Das muss eine E-Mail-Adresse sein", `href="/portal?lang=en"`)
	for range 9 {
		v.Post("/portal/claim", "key=unknown")
	}
	v.Post("/portal/login", "email="+buyer).Want(http.StatusTooManyRequests).Has("höchstens 10 Versuche pro Minute")
}
