package dashboard_test

import (
	"bytes"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"keybridge/brand"
	"keybridge/test/testkit"
)

func sendFile(v *testkit.Visitor, route string, content []byte) testkit.Page {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", "upload") // a buffer takes everything
	_, _ = file.Write(content)
	_ = form.Close()
	return v.Send(http.MethodPost, route, form.FormDataContentType(), body.String())
}

func TestAnAdminSetsTheBrandAndAddsALanguage(t *testing.T) {
	s := testkit.New(t)
	v := s.SignInAdmin()
	v.Post("/admin/brand", "name=Acme & Co", "color=blue").Want(http.StatusBadRequest).Has("like #3151cf", `value="Acme &amp; Co"`, `value="blue"`)
	v.Post("/admin/brand", "name=Acme & Co", "color=#0A7", "language=fr").Has("is saved", `value="#00aa77"`, `value="fr" selected`, "Model-translated")

	v.Post("/admin/brand/logo").Has("Choose a file.")
	sendFile(v, "/admin/brand/logo", []byte("<svg/>")).Has("must be a PNG")
	sendFile(v, "/admin/brand/logo", make([]byte, brand.MaxLogoBytes+100)).Has("limit of 2 MiB")
	sendFile(v, "/admin/brand/logo", testkit.Picture(50, 50)).Has("The logo is saved.", "/assets/logo.png")
	v.Post("/admin/brand/logo/remove").Lacks("/assets/logo.png")

	template := v.Get("/admin/brand/translation-template").Body
	sendFile(v, "/admin/brand/languages", template).Has("names no language")
	italian := strings.NewReplacer("Language: ", "Language: it", "\"Sign in\"\nmsgstr \"", "\"Sign in\"\nmsgstr \"Accedi", "\"Buy {plan}\"\nmsgstr \"", "\"Buy {plan}\"\nmsgstr \"Compra")
	sendFile(v, "/admin/brand/languages", []byte(italian.Replace(string(template)))).Has("Italiano is in use", "lacks {plan}", "untranslated")
	v.Get("/admin/brand/languages/it").Has(`msgstr "Accedi"`)
	s.Visitor().Get("/portal?lang=it").Has("Accedi · Acme &amp; Co")
	v.Post("/admin/brand/languages/it/remove").Has("Nothing was changed")
	v.Post("/admin/brand/languages/it/remove", "confirm=yes").Has("is removed").Lacks("Italiano")
}

func TestAnAdminEditsPreviewsAndTestsAMail(t *testing.T) {
	box := testkit.NewMailbox(t)
	v := testkit.New(t, box.Settings()...).SignInAdmin()
	route := link(t, v.Get("/admin/mail?language=de"), "Reminder to renew")
	v.Get(route).Has("Ihre {license} läuft {when} ab", "in 7 Tagen").Lacks("Reset")

	v.Post(route, "subject=Bald {wann}", "opening=</textarea>Mein Text").Want(http.StatusBadRequest).
		Has("unknown placeholder {wann}", `value="Bald {wann}"`, "&lt;/textarea&gt;Mein Text")
	typed := []string{"subject=Bald: {when}", "opening=<script>Text", "to=me@example.com"}
	v.Post(route+"/preview", typed...).Has("Bald: in 7 Tagen", "Not saved yet")
	if html := v.Post(route+"/html", typed...).Has("&lt;script&gt;Text"); !strings.Contains(html.Header.Get("Content-Security-Policy"), "sandbox") {
		t.Errorf("the preview has the headers %v", html.Header)
	}
	v.Post(route+"/test", typed...).Has("is sent to me@example.com", `value="Bald: {when}"`)
	box.Wait("me@example.com", "<script>Text")
	v.Get("/admin/mail?language=de").Lacks("Bald")

	v.Post(route, typed...).Has("is saved", "Reset").Lacks("Not saved yet")
	v.Get("/admin/mail?language=de").Has("Bald: {when}")
	v.Get("/admin/mail").Lacks("Bald")
	v.Post(route + "/reset").Has("standard text again").Lacks("Bald")
}
