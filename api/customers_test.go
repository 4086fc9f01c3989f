package api_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"keybridge/notify/mail"
	"keybridge/test/testkit"
)

const supportToken = "a-support-token-for-tests-0123456789"

// mailed sends what is waiting, to nowhere.
func (s *server) mailed() {
	s.Mail.ShowInstead(func(mail.Message) {})
	s.Advance(0)
}

func (s *server) ownerOf(l ownedKey) string {
	s.t.Helper()
	return "/customers/" + regexp.MustCompile(`"customer":{"id":(\d+)`).FindStringSubmatch(s.admin("GET /licenses/"+l.ID, "").body)[1]
}

// withCustomer gives the license's owner a note and a mail, and fills in what a route of openapi.yaml needs of them.
func (s *server) withCustomer(l ownedKey, route string) string {
	s.t.Helper()
	s.mailed()
	s.admin("POST "+s.ownerOf(l)+"/notes", `{"text": "A note"}`).is(201, `{}`)
	return strings.NewReplacer("/customers/{id}", s.ownerOf(l), "{note}", "1").Replace(route)
}

func TestACustomerIsEveryoneWithTheirAddressUntilTheyAreErased(t *testing.T) {
	onEach(t, func(s *server) {
		s.Send(
			testkit.Order(1, testkit.Start(), testkit.ItemForms, testkit.ItemSEOAgency).By(5, "ann@example.com"),
			testkit.Order(2, testkit.Start(), testkit.ItemBundle).By(0, "Ann@example.com"),
			testkit.Order(3, testkit.Start(), testkit.ItemForms).By(0, "bo@example.com"),
		)
		ann, bo := s.ownerOf(ownedKey{ID: "1"}), s.ownerOf(ownedKey{ID: "4"})
		s.Activate(s.License(2).Key, "ann.example.com").Want(201)
		s.Activate(s.License(4).Key, "bo.example.com").Want(201)
		s.mailed()
		s.Must(s.Mail.SendSignInLink(s.t.Context(), "ann@example.com", "https://licenses.example.com/secret-token", false))
		s.mailed()
		s.admin("POST "+s.ownerOf(ownedKey{ID: "3"})+"/notes", `{"text": " Two\r\nlines\u0000 "}`).is(201, `{"text": "Two\nlines", "author": "admin"}`)
		s.admin("POST "+bo+"/notes", `{"text": "Of Bo"}`).is(201, `{"id": 2}`)

		s.admin("GET "+ann+"/licenses", "").is(200, `{"data": [{"id": 3, "key": "~****"}, {"id": 2}, {"id": 1}]}`)
		s.admin("GET "+ann+"/payments", "").is(200, `{"data": [{"number": "2"}, {"number": "1"}]}`)
		s.admin("GET "+ann+"/activations", "").is(200, `{"data": [{"domain": "ann.example.com"}]}`)
		s.admin("GET "+ann+"/notes", "").is(200, `{"data": [{"id": 1}]}`)
		mails := s.admin("GET "+ann+"/mails", "").is(200, `{"data": [{"subject": "~ign"}, {"to": "ann@example.com"}, {}, {"license_id": 1, "subject": "~Acme Forms Pro"}]}`)
		if strings.Contains(mails.body, s.License(1).Key) || strings.Contains(mails.body, "secret-token") {
			mails.fail("it holds a secret")
		}

		for _, text := range []string{" ", strings.Repeat("é", 5001)} {
			s.admin("POST "+ann+"/notes", fmt.Sprintf(`{"text": %q}`, text)).refuses(400, "invalid_request", "1 to 5000")
		}
		s.admin("POST /customers/99/notes", `{"text": "a"}`).refuses(404, "not_found", "no customer")
		s.admin("DELETE "+ann+"/notes/2", "").refuses(404, "not_found", "no such note")

		s.admin("POST "+ann+"/erase", "").is(200, `{"email": ""}`)
		for _, erased := range []string{ann, s.ownerOf(ownedKey{ID: "3"})} {
			s.admin("GET "+erased+"/notes", "").is(200, `{"data": []}`)
			s.admin("GET "+erased+"/mails", "").is(200, `{"data": []}`)
		}
		s.admin("GET "+bo+"/mails", "").is(200, `{"data": [{"license_id": 4}]}`)
		s.admin("DELETE "+bo+"/notes/2", "").is(200, `{"text": "Of Bo"}`)
	})
}

func TestNotesFollowACorrectedAddressAndNotAHandOver(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-seo", "agency")
	s.admin("POST "+s.ownerOf(l)+"/notes", `{"text": "Wants an invoice"}`).is(201, `{}`)
	s.edit(l, `{"email": "right@example.com"}`)
	s.admin("GET "+s.ownerOf(l)+"/notes", "").is(200, `{"data": [{"text": "Wants an invoice"}]}`)
	s.admin("POST /licenses/1/hand-over", `{"email": "other@example.com"}`).is(200, `{}`)
	s.admin("GET "+s.ownerOf(l)+"/notes", "").is(200, `{"data": []}`)
}

func TestTheSupportTokenOpensOnlyItsOwnRoutes(t *testing.T) {
	const support = "Authorization: Bearer " + supportToken
	s := onSQLite(t, "SUPPORT_TOKEN="+supportToken, "METRICS_TOKEN="+testkit.AdminToken)
	l := s.issue("acme-seo", "agency")
	activation := s.packEdge("activate", l, "example.com").field("activation_id")
	theirs := regexp.MustCompile(`^GET /admin/v1/(licenses(/1(/(activations|events|payments|purchases|downloads|blocks))?)?|customers/1.*)$`)
	writes := []string{"PATCH /licenses/1", "POST /licenses/1/resend-key", "DELETE /activations/1", "POST /customers/1/notes"}
	for _, route := range s.routes() {
		route = regexp.MustCompile(`:\w+`).ReplaceAllString(route, "1")
		switch {
		case !strings.Contains(route, "/admin/v1"), slices.Contains(writes, strings.Replace(route, "/admin/v1", "", 1)):
		case theirs.MatchString(route):
			if a := s.send(route, "", support).is(200, `{}`); strings.Contains(a.body, l.Key) {
				a.fail("it holds the whole key")
			}
		default:
			s.send(route, "{}", support).refuses(403, "forbidden", "admin token")
		}
	}
	s.get("/metrics", support).is(401, `{}`)

	const edit = "PATCH /admin/v1/licenses/1"
	s.send(edit, `{"expires_at": "2030-01-01T00:00:00Z"}`, support).is(200, `{"expires_at": "2030-01-01T00:00:00Z", "key": "~****"}`)
	s.send(edit, `{"expires_at": "2029-01-01T00:00:00Z"}`, support).refuses(400, "invalid_request", "only be moved later")
	for _, field := range []string{`"status": "cancelled"`, `"seats": null`, `"plan": "personal"`, `"email": "me@example.com"`} {
		s.send(edit, `{"expires_at": null, `+field+`}`, support).refuses(403, "forbidden", "admin token")
	}
	s.send("POST /admin/v1/licenses/1/resend-key", "", support).is(200, `{}`)
	s.send("POST /admin/v1/customers/1/notes", `{"text": "a"}`, support).is(201, `{"author": "support"}`)
	s.send("DELETE /admin/v1/activations/"+activation, "", support).is(200, `{}`)
	s.admin("GET /licenses/1/events?limit=1", "").is(200, `{"data": [{"cause": "support"}]}`)
}

func TestAnUnknownAddressIsAPageForPeopleAndJSONForPrograms(t *testing.T) {
	s := onSQLite(t)
	for request, want := range map[[2]string]string{
		{"/dashboard", "*/*"}: "text/html", {"/v1/nothing", "text/html,*/*"}: "text/html", {"/admin/nothing", ""}: "text/html",
		{"/v1/nothing", "*/*"}: "application/json", {"/admin/v1/nothing", ""}: "application/json", {"/dashboard", "application/json"}: "application/json",
	} {
		if a := s.get(request[0], "Accept: "+request[1]); a.status != 404 || !strings.HasPrefix(a.header.Get("Content-Type"), want) {
			a.fail("want 404 as %s", want)
		}
	}
}
