package app_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/cmd/keybridge/app"
	"keybridge/internal/finding"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const metricsToken = "a-metrics-token-for-tests-0123456789"

func expectMetrics(s *testkit.Server, lines ...string) {
	s.T.Helper()
	metrics := string(s.Request(http.MethodGet, "/metrics", nil, "Authorization: Bearer "+metricsToken).Want(http.StatusOK).Body)
	for _, line := range lines {
		if !strings.Contains(metrics, "\nkeybridge_"+line+"\n") {
			s.T.Errorf("the metrics lack %s", line)
		}
	}
}

func TestAFullDatabaseShowsUntilThereIsSpaceAgain(t *testing.T) {
	s := testkit.New(t, "METRICS_TOKEN="+metricsToken)
	limitPages := func(pages int) {
		s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error { return tx.Exec(fmt.Sprint("PRAGMA max_page_count = ", pages)).Error }))
	}
	l := s.Issue("acme-forms-pro", "standard")
	s.Activate(l.Key, "example.com").Want(http.StatusCreated)
	admin := s.SignInAdmin()
	expectMetrics(s, "database_writable 1", "write_failures_total 0")

	limitPages(1) // SQLite takes that for the pages that it has
	s.PostWoo("order.updated", testkit.Object{"note": strings.Repeat("x", 100_000)}).Want(http.StatusServiceUnavailable)
	expectMetrics(s, "database_up 1", "database_writable 0", "write_failures_total 1")
	if s.DB.RecheckWrites(t.Context()) == nil {
		t.Error("the check could write")
	}
	admin.Get("/admin").Has("The database cannot be written", "free some space")
	s.ExpectVerdict(l.Key, "example.com", "valid")
	s.Request(http.MethodGet, "/readyz", nil).Want(http.StatusOK)

	limitPages(1 << 20)
	s.Advance(0)
	expectMetrics(s, "database_writable 1")
	admin.Get("/admin").Lacks("cannot be written")
}

func TestANodeStartsAndValidatesOnADatabaseThatMayOnlyBeRead(t *testing.T) {
	host := testdb.SharedHost(t)
	env, name := host.Account(t, 0)
	s := testkit.On(t, env)
	l := s.Issue("acme-forms-pro", "standard", testkit.Object{"expires_at": nil})
	s.Activate(l.Key, "example.com").Want(http.StatusCreated)
	s.Must(s.Licenses.EndRehearsal(t.Context()))
	host.Exec(t, fmt.Sprintf("REVOKE INSERT, UPDATE ON %[1]s.* FROM %[1]s@'127.0.0.1'", name)) // as hosts do over a quota

	restarted := &testkit.Server{T: t}
	var err error
	restarted.App, err = app.Open(t.Context(), s.Settings)
	s.Must(err)
	defer func() { _ = restarted.Close() }() // it cannot save its sightings
	restarted.Handler, err = restarted.App.Handler(t.Context(), false)
	s.Must(err)
	restarted.ExpectVerdict(l.Key, "example.com", "valid")

	var findings []finding.Finding
	app.Diagnose(t.Context(), s.Settings, func(_ string, f finding.Finding) { findings = append(findings, f) })
	if len(findings) != 1 || findings[0].Level != finding.Failed || !strings.Contains(findings[0].Message, "quota") {
		t.Errorf("the doctor says %v", findings)
	}
}

func TestMailThatIsOffShowsOnceSomeWaits(t *testing.T) {
	s := testkit.New(t)
	admin := s.SignInAdmin()
	admin.Get("/admin").Lacks("Mail is off")
	s.Issue("acme-forms-pro", "standard")
	s.Advance(0)
	admin.Get("/admin").Has("Mail is off, with 1 mail waiting", "KEYBRIDGE_SMTP_URL")
	testkit.Install(t, s.Env).Serve("--test-clock").WaitFor("Mail is off, with 1 mail waiting")
}
