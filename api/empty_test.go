package api_test

import (
	"testing"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestWithoutACatalogTheServerGivesNoVerdict(t *testing.T) {
	t.Parallel()
	empty := &testkit.Server{T: t, Env: testkit.WithSettings(testdb.SQLite(t))}
	settings, err := config.Parse(empty.Env)
	empty.Must(err)
	empty.App, err = app.Open(t.Context(), settings)
	empty.Must(err)
	t.Cleanup(func() { empty.Must(empty.Close()) })
	empty.Handler, err = empty.App.Handler(t.Context(), false)
	empty.Must(err)
	s, l := wrap(t, empty), unknown

	answers := []answer{s.validate(l, "example.com"), s.activate(l, "example.com"), s.send("POST /v1/trials", "product=a&email=tina@example.com")}
	for _, verb := range []string{"validate", "activate", "deactivate"} {
		answers = append(answers, s.packEdge(verb, l, "example.com"), s.licenceForge(verb, l, "example.com"))
	}
	for _, route := range []string{
		"DELETE /v1/licenses/{key}/domains/example.com", "GET /v1/licenses/{key}/updates?product=a&installedVersion=1&domain=example.com",
		"GET /v1/licenses/{key}/download?product=a&domain=example.com", "GET /v1/wp/update-check?slug=a", "GET /v1/wp/changelog/a",
		"GET /v1/wp/package/token/a.zip", "GET /v1/files/token/a.zip",
	} {
		answers = append(answers, s.send(l.fill(route), ""))
	}
	for _, a := range answers {
		a.refuses(503, "unavailable", "no products or licenses")
	}
	for _, action := range []string{"check_license", "activate_license", "deactivate_license", "get_version"} {
		s.send("POST /edd", l.fill("edd_action="+action+"&license={key}&url=example.com")).
			isExactly(503, `{"code": "unavailable", "message": "The license server has no products or licenses yet. Try again later."}`)
	}
	s.manage("status", l, "one", "").managerFails(503, "unavailable") // although it is off, as it is when the database is lost
	s.expectNoVerdict(l.Key, "0")                                     // although the import that turned them on is lost too
	s.send("GET /readyz", "").is(200, `{"status": "ok"}`)
	empty.Request("GET", "/", nil).Want(200)

	testkit.On(t, empty.Env) // another process applies a catalog
	s.validate(l, "example.com").is(200, `{"status": "invalid"}`)
}
