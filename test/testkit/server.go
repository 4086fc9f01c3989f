// Package testkit runs the whole program inside a test: the real router and jobs on a real database.
package testkit

import (
	"log/slog"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/test/testdb"
)

// The secrets of every test server.
const (
	AdminToken = "an-admin-token-for-tests-0123456789"
	WooSecret  = "wc-test-secret"
)

// Start is where a test server's clock stands at first.
func Start() time.Time {
	return time.Date(2026, 7, 1, 12, 0, 0, 0, time.UTC)
}

// Server is one node with the recorded store's catalog. Its clock stands still, and its jobs
// run only when the test calls Settle or SetClock, so nothing happens behind the test's back.
type Server struct {
	*app.App
	T       testing.TB
	Handler http.Handler
	Env     map[string]string // its settings, for a second node on the same database
}

// New starts a server on SQLite. Each setting is "NAME=value", without KEYBRIDGE_.
func New(t testing.TB, settings ...string) *Server {
	t.Helper()
	return On(t, testdb.SQLite(t), settings...)
}

// Each runs a test against a server on each kind of database.
func Each(t *testing.T, test func(t *testing.T, s *Server), settings ...string) {
	t.Helper()
	testdb.Each(t, func(t *testing.T, env map[string]string) { test(t, On(t, env, settings...)) })
}

// Scenarios runs each story on a server of its own, on both databases.
func Scenarios(t *testing.T, stories map[string]func(s *Server)) {
	t.Helper()
	ScenariosIn(t, stories, func(t *testing.T, env map[string]string) *Server { return On(t, env) })
}

// ScenariosIn is Scenarios for stories that need more than a server. start sets that up on the database that env describes.
func ScenariosIn[World any](t *testing.T, stories map[string]func(World), start func(t *testing.T, env map[string]string) World) {
	t.Helper()
	for name, story := range stories {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testdb.Each(t, func(t *testing.T, env map[string]string) { story(start(t, env)) })
		})
	}
}

// On starts a server on the database that env describes.
func On(t testing.TB, env map[string]string, settings ...string) *Server {
	t.Helper()
	return Selling(t, env, string(ReadFile(t, "woocommerce", "catalog.yaml")), settings...)
}

// Selling is On with another catalog in place of the recorded store's.
func Selling(t testing.TB, env map[string]string, catalog string, settings ...string) *Server {
	t.Helper()
	if !testing.Verbose() {
		slog.SetLogLoggerLevel(slog.LevelError + 1)
	}
	s := &Server{T: t, Env: WithSettings(env, settings...)}
	parsed, err := config.Parse(s.Env)
	s.Must(err)
	s.App, err = app.Open(t.Context(), parsed)
	s.Must(err)
	t.Cleanup(func() { _ = s.Close() }) // a test may have closed the database
	s.Clock.Set(Start())
	s.Handler, err = s.App.Handler(t.Context(), true)
	s.Must(err)
	s.ApplyCatalog(catalog)
	return s
}

// WithSettings adds the test secrets and the given "NAME=value" settings to env.
func WithSettings(env map[string]string, settings ...string) map[string]string {
	all := map[string]string{"KEYBRIDGE_ADMIN_TOKEN": AdminToken, "KEYBRIDGE_WOO_WEBHOOK_SECRET": WooSecret}
	maps.Copy(all, env)
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		all["KEYBRIDGE_"+strings.TrimPrefix(name, "KEYBRIDGE_")] = value
	}
	return all
}

// Must ends the test on an error.
func (s *Server) Must(err error) {
	s.T.Helper()
	if err != nil {
		s.T.Fatal(err)
	}
}

// ApplyCatalog applies a catalog file on top of the present catalog.
func (s *Server) ApplyCatalog(yaml string) {
	s.T.Helper()
	_, err := s.Licenses.ApplyCatalog(s.T.Context(), []byte(yaml))
	s.Must(err)
}

// Now is the time on the server's clock.
func (s *Server) Now() time.Time {
	return s.Clock.Now()
}

// SetClock sets the clock and runs every job.
func (s *Server) SetClock(now time.Time) {
	s.T.Helper()
	s.Must(s.App.SetClock(s.T.Context(), now))
}

// Advance moves the clock on and runs every job.
func (s *Server) Advance(by time.Duration) {
	s.T.Helper()
	s.SetClock(s.Now().Add(by))
}

// Settle gives every stored delivery its effect, and fails the test if one cannot have it.
func (s *Server) Settle() {
	s.T.Helper()
	done, err := s.WorkOff(s.T.Context())
	s.Must(err)
	if !done {
		s.T.Fatalf("deliveries are still pending: %s", s.Admin(http.MethodGet, "/deliveries?status=pending", nil).Body)
	}
}

// Path finds a file under the folder test/testdata.
func Path(elements ...string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "..", "testdata", filepath.Join(elements...))
}

// ReadFile reads a file under the folder test/testdata.
func ReadFile(t testing.TB, elements ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(Path(elements...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
