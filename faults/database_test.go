package faults

import (
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"keybridge/internal/testdb"
	"keybridge/internal/testkit"
)

func metrics(s *testkit.Server) string {
	return string(s.Request(http.MethodGet, "/metrics", nil, "Authorization: Bearer "+metricsToken).Want(http.StatusOK).Body)
}

func goroutines(s *testkit.Server) int {
	n, err := strconv.Atoi(regexp.MustCompile(`(?m)^go_goroutines (\d+)`).FindStringSubmatch(metrics(s))[1])
	s.Must(err)
	return n
}

func TestWhileTheDatabaseIsAwayNothingIsCalledInvalid(t *testing.T) {
	for name, outage := range map[string]func(testing.TB) func(){"stopped": testdb.Stop, "hanging": testdb.Freeze} {
		t.Run(name, func(t *testing.T) {
			s := install(t, testdb.MariaDB(t)).Serve().HTTP
			cached, other := s.Issue("acme-forms-pro", "standard"), s.Issue("acme-seo", "personal")
			s.Activate(cached.Key, "example.com").Want(http.StatusCreated)
			s.ExpectVerdict(cached.Key, "example.com", "valid")
			idle := goroutines(s)

			end := outage(t)
			const waiting = 200
			var asking sync.WaitGroup
			for i := range waiting {
				asking.Go(func() {
					var answer testkit.Answer
					switch i % 5 {
					case 0:
						answer = s.Activate(cached.Key, fmt.Sprintf("site%d.example.com", i))
					case 1:
						answer = s.Request(http.MethodGet, "/readyz", nil)
					default:
						key := map[bool]string{true: other.Key, false: "NO-SUCH-KEY"}[i%2 == 0]
						answer = s.Request(http.MethodPost, "/v1/licenses/validate", testkit.Object{"licenseKey": key, "domain": "example.com"})
					}
					if answer.Status != http.StatusServiceUnavailable {
						t.Errorf("request %d got %d: %s", i, answer.Status, answer.Body)
					}
				})
			}
			s.ExpectVerdict(cached.Key, "example.com", "valid")
			asking.Wait()
			s.ExpectVerdict(cached.Key, "example.com", "valid")
			s.Request(http.MethodGet, "/healthz", nil).Want(http.StatusOK)
			if !strings.Contains(metrics(s), "keybridge_database_up 0") {
				t.Error("the metrics say that the database is up")
			}
			eventually(t, "the requests leave nothing behind", func() bool { return goroutines(s) < idle+waiting/4 })

			end()
			eventually(t, "an order is taken again", func() bool { return sell(s, 1) })
			settle(t, s)
			expectLicensedOnce(t, s, []int{1})
			s.Activate(other.Key, "example.com").Want(http.StatusCreated)
		})
	}
}
