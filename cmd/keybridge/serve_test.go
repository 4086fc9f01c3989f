package main

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

type activation struct {
	Domain     string
	LastSeenAt time.Time `json:"last_seen_at"`
}

func activations(s *testkit.Server, l testkit.License) []activation {
	return testkit.List[activation](s, fmt.Sprintf("/licenses/%d/activations", l.ID))
}

func TestServeNeedsNoSettings(t *testing.T) {
	p := testkit.Install(t, nil)
	server := p.Serve()
	server.HTTP.Request(http.MethodGet, "/healthz", nil).Want(http.StatusOK)
	server.HTTP.Request(http.MethodGet, "/readyz", nil).Want(http.StatusOK)
	server.HTTP.Activate("FORMS-7K2P-9XQ4-LM83-TB5D", "example.com").Want(http.StatusServiceUnavailable)
	server.HTTP.Admin(http.MethodGet, "/licenses", nil).Want(http.StatusUnauthorized)
	stopped := server.Stop()
	succeeds(t, stopped)
	mentions(t, stopped.Stderr, "creating a new, empty database", "catalog apply", "KEYBRIDGE_WOO_WEBHOOK_SECRET", "KEYBRIDGE_ADMIN_TOKEN")

	for _, name := range []string{"keybridge.db", "secret"} {
		if _, err := os.Stat(filepath.Join(p.Dir, "data", name)); err != nil {
			t.Error(err)
		}
	}
	succeeds(t, p.Serve().Stop())

	p.Env["KEYBRIDGE_SECRET"] = strings.Repeat("another secret ", 3)
	fails(t, p.Run("serve"), "KEYBRIDGE_SECRET", "does not fit")
}

func TestHealthAsksTheServerAndASecondServerCannotTakeItsAddress(t *testing.T) {
	p := testkit.Install(t, nil)
	p.Env["KEYBRIDGE_ADDR"] = p.Serve().Addr
	succeeds(t, p.Run("health"), "ready")
	fails(t, p.Run("serve"), "KEYBRIDGE_ADDR")

	unready := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }))
	defer unready.Close()
	p.Env["KEYBRIDGE_ADDR"] = unready.Listener.Addr().String()
	fails(t, p.Run("health"), "503")
}

// rush activates 64 sites at once, spread over the servers, and counts the answers by status.
func rush(servers []*testkit.Server, key string, site func(i int) string) map[int]int {
	var mu sync.Mutex
	var all sync.WaitGroup
	statuses, start := map[int]int{}, make(chan struct{})
	for i := range 64 {
		all.Go(func() {
			<-start
			answer := servers[i%len(servers)].Activate(key, site(i))
			mu.Lock()
			defer mu.Unlock()
			statuses[answer.Status]++
		})
	}
	close(start)
	all.Wait()
	return statuses
}

func TestSeatsHoldUnderARushThroughTwoServers(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		p := stocked(t, env)
		servers := []*testkit.Server{p.Serve().HTTP, p.Serve().HTTP}
		for _, c := range []struct {
			name     string
			site     func(i int) string
			statuses map[int]int
			seats    int
		}{
			{"64 sites", func(i int) string { return fmt.Sprintf("site%d.example.com", i) }, map[int]int{201: 3, 409: 61}, 3},
			{"one site", func(int) string { return "example.org" }, map[int]int{201: 64}, 1},
		} {
			l := servers[0].Issue("acme-forms-pro", "standard")
			if got := rush(servers, l.Key, c.site); !maps.Equal(got, c.statuses) {
				t.Errorf("%s: answers %v, want %v", c.name, got, c.statuses)
			}
			for _, s := range servers {
				if rows, used := activations(s, l), s.License(l.ID).SeatsUsed; len(rows) != c.seats || used != c.seats {
					t.Errorf("%s: %d seats used by %v, want %d", c.name, used, rows, c.seats)
				}
				s.ExpectEvents(l.ID, "activation.created", c.seats)
			}
		}
	})
}

func TestSIGTERMWritesWhenSitesWereLastSeen(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		p := stocked(t, env)
		server := p.Serve("--test-clock")
		s := server.HTTP
		s.Admin(http.MethodPut, "/clock", testkit.Object{"now": testkit.Day(0)}).Want(http.StatusOK)
		l := s.Issue("acme-gallery", "standard")
		s.Activate(l.Key, "example.com").Want(http.StatusCreated)
		s.Admin(http.MethodPut, "/clock", testkit.Object{"now": testkit.Day(1)}).Want(http.StatusOK)
		s.ExpectVerdict(l.Key, "example.com", "valid")

		stopped := server.Stop()
		if succeeds(t, stopped); strings.Contains(stopped.Stderr, l.Key) {
			t.Errorf("the key is in the log:\n%s", stopped.Stderr)
		}
		if rows := activations(p.Serve("--test-clock").HTTP, l); len(rows) != 1 || !rows[0].LastSeenAt.Equal(testkit.Day(1)) {
			t.Errorf("got %v, want one site last seen at %s", rows, testkit.Day(1))
		}
	})
}

func TestARealLicenseSurvivesAKillAndKeepsTheTestClockAway(t *testing.T) {
	p := stocked(t, testdb.SQLite(t))
	server := p.Serve()
	server.HTTP.Admin(http.MethodPut, "/clock", testkit.Object{"now": testkit.Day(0)}).Want(http.StatusNotFound)
	l := server.HTTP.Issue("acme-seo", "personal")
	server.HTTP.Activate(l.Key, "example.com").Want(http.StatusCreated)
	server.Kill()

	fails(t, p.Run("serve", "--test-clock"), "real licenses")
	p.Serve().HTTP.ExpectVerdict(l.Key, "example.com", "valid")
}

func TestAServerThatIsStoppedAsItStartsReportsNoFault(t *testing.T) {
	server := testkit.Install(t, map[string]string{"KEYBRIDGE_ADDR": "127.0.0.1:0"}).Start("serve")
	server.WaitFor("creating a new, empty database")
	succeeds(t, server.Stop())
}
