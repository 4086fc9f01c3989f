package mail_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type object = testkit.Object

var (
	day   = testkit.Day
	order = testkit.Order
)

const (
	buyer = "buyer@example.com"
	owner = "owner@example.com"

	formsKey  = "Your Acme Forms Pro license key"
	backupKey = "Your Acme Backup license key"
)

// shop is a server whose mail goes to a real SMTP server.
type shop struct {
	*testkit.Server
	box *testkit.Mailbox
}

func open(t *testing.T, env map[string]string, settings ...string) shop {
	t.Helper()
	box := testkit.NewMailbox(t)
	return shop{testkit.On(t, env, append(box.Settings(), settings...)...), box}
}

// scenarios runs each story in a shop of its own, on both databases.
func scenarios(t *testing.T, stories map[string]func(s shop), settings ...string) {
	t.Helper()
	testkit.ScenariosIn(t, stories, func(t *testing.T, env map[string]string) shop { return open(t, env, settings...) })
}

// expect runs the jobs, and fails the test unless the mails since the last call have these subjects.
func (s shop) expect(subjects ...string) []testkit.Mail {
	s.T.Helper()
	return s.expectAt(s.Now(), subjects...)
}

func (s shop) expectAt(now time.Time, subjects ...string) []testkit.Mail {
	s.T.Helper()
	s.SetClock(now)
	mails := s.box.Take()
	var got []string
	for _, m := range mails {
		got = append(got, m.Subject)
	}
	if !slices.Equal(got, subjects) {
		s.T.Fatalf("on %s the mails are %q, want %q", now.Format(time.DateTime), got, subjects)
	}
	return mails
}

// says fails the test unless a mail went to the address, and has each part in its text and its HTML.
func (s shop) says(m testkit.Mail, to string, parts ...string) {
	s.T.Helper()
	if m.To != to {
		s.T.Errorf("%q went to %s, want %s", m.Subject, m.To, to)
	}
	for _, part := range parts {
		if !strings.Contains(m.Text, part) || !strings.Contains(m.HTML, strings.ReplaceAll(part, "&", "&amp;")) {
			s.T.Errorf("%q is missing from:\n%s\n%s", part, m.Text, m.HTML)
		}
	}
}

func (s shop) lacks(m testkit.Mail, part string) {
	s.T.Helper()
	if strings.Contains(m.Text+m.HTML, part) {
		s.T.Errorf("%q must not be in:\n%s\n%s", part, m.Text, m.HTML)
	}
}

func (s shop) expectBacklog(want int64) {
	s.T.Helper()
	if got, err := s.Mail.Backlog(s.T.Context()); got != want || err != nil {
		s.T.Fatalf("%d mails wait (%v), want %d", got, err, want)
	}
}

func (s shop) edit(id int64, fields object) {
	s.T.Helper()
	s.Edit(id, fields).Want(http.StatusOK)
}

// grant issues a license by hand that ends on a day, and takes its key mail.
func (s shop) grant(ends int) testkit.License {
	s.T.Helper()
	l := s.Issue("acme-forms-pro", "standard", object{"expires_at": day(ends)})
	s.expect(formsKey)
	return l
}
