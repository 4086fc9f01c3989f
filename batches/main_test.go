package batches_test

import (
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type (
	object   = testkit.Object
	outcomes = map[string]int
)

var (
	day   = testkit.Day
	order = testkit.Order
)

// batch is one as the admin API gives it.
type batch struct {
	ID                            int64
	State, Scope                  string
	Reach, Sites, Worked, Repeats int
	HeldByOthers                  int `json:"held_by_others"`
	Outcomes                      outcomes
}

// shop is a server whose mail goes to a real SMTP server.
type shop struct {
	*testkit.Server
	box *testkit.Mailbox
}

func open(t *testing.T, env map[string]string) shop {
	box := testkit.NewMailbox(t)
	return shop{testkit.On(t, env, append(box.Settings(), "SUPPORT_TOKEN="+supportToken, "WOO_URL="+testkit.NewWooShop(t).URL)...), box}
}

const supportToken = "a-support-token-for-tests-0123456789"

// support sets the first license's expiry with the support token.
func (s shop) support(expiresAt any) testkit.Answer {
	s.T.Helper()
	return s.Request(http.MethodPatch, "/admin/v1/licenses/1", object{"expires_at": expiresAt}, "Authorization: Bearer "+supportToken)
}

func (s shop) call(method, path string, body any, status int) (b batch) {
	s.T.Helper()
	s.Admin(method, path, body).Want(status).Decode(&b)
	return b
}

func (s shop) draft(request object) batch {
	s.T.Helper()
	return s.call(http.MethodPost, "/batches", request, http.StatusCreated)
}

func (s shop) start(b batch) {
	s.T.Helper()
	s.call(http.MethodPost, fmt.Sprintf("/batches/%d/start", b.ID), nil, http.StatusOK)
}

func (s shop) read(b batch) batch {
	s.T.Helper()
	return s.call(http.MethodGet, fmt.Sprint("/batches/", b.ID), nil, http.StatusOK)
}

// run starts a draft, and runs every job.
func (s shop) run(b batch) batch {
	s.T.Helper()
	s.start(b)
	s.Advance(0)
	if b = s.read(b); b.State != "done" {
		s.T.Fatalf("the batch is %+v", b)
	}
	return b
}

func addDays(days int) object {
	return object{"action": "add_days", "days": days, "filter": object{}}
}

func (s shop) give(days int) {
	s.T.Helper()
	s.run(s.draft(addDays(days)))
}

func (s shop) deal(name string, count int) batch {
	s.T.Helper()
	return s.call(http.MethodPost, "/deals", object{"name": name, "product": "acme-seo", "plan": "business", "count": count}, http.StatusCreated)
}

func (s shop) expectOutcomes(b batch, want outcomes) {
	s.T.Helper()
	if !maps.Equal(b.Outcomes, want) {
		s.T.Errorf("the outcomes are %v, want %v", b.Outcomes, want)
	}
}

func (s shop) expectCount(filter string, want int) {
	s.T.Helper()
	if got := s.Admin(http.MethodGet, "/count?"+filter, nil).Want(http.StatusOK).Object()["count"]; got != float64(want) {
		s.T.Errorf("%s finds %v, want %d", filter, got, want)
	}
}

// expectMail runs the jobs on a day, and fails the test unless that sends one mail for each part, with that in its text.
func (s shop) expectMail(on int, parts ...string) {
	s.T.Helper()
	s.SetClock(day(on))
	mails := s.box.Take()
	if len(mails) != len(parts) {
		s.T.Fatalf("on day %d the mails are %v, want %q", on, mails, parts)
	}
	for i, part := range parts {
		if !strings.Contains(mails[i].Text, part) {
			s.T.Errorf("on day %d, %q is missing from:\n%s", on, part, mails[i].Text)
		}
	}
}
