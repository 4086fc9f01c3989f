package faults

import (
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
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
					switch i % 7 {
					case 0:
						answer = s.Activate(cached.Key, fmt.Sprintf("site%d.example.com", i))
					case 1:
						answer = s.Request(http.MethodGet, "/readyz", nil)
					case 2:
						answer = s.PostWoo("order.created", testkit.Order(1, time.Now(), testkit.ItemForms).By(0, buyer(1)).Body(t))
					case 3:
						answer = s.Admin(http.MethodGet, "/licenses", nil)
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

// relay passes connections on to a database. After cut, those that are open fall silent, and new ones work.
func relay(t *testing.T, to string) (addr string, cut func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var mu sync.Mutex
	var clients, servers []net.Conn
	closeAll := func(conns *[]net.Conn) {
		mu.Lock()
		defer mu.Unlock()
		for _, conn := range *conns {
			_ = conn.Close()
		}
	}
	t.Cleanup(func() {
		_ = listener.Close()
		closeAll(&clients)
		closeAll(&servers)
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := net.Dial("tcp", to)
			if err != nil {
				return
			}
			mu.Lock()
			clients, servers = append(clients, client), append(servers, server)
			mu.Unlock()
			go func() { _, _ = io.Copy(server, client) }()
			go func() { _, _ = io.Copy(client, server) }()
		}
	}()
	return listener.Addr().String(), func() { closeAll(&servers) }
}

func TestAfterAFailoverThatDropsConnectionsSilentlyTheJobsGoOn(t *testing.T) {
	env := testdb.MariaDB(t)
	direct := install(t, env).Serve()
	l := direct.HTTP.Issue("acme-seo", "personal")
	address, err := url.Parse(env["KEYBRIDGE_DATABASE_URL"])
	direct.HTTP.Must(err)
	var cut func()
	address.Host, cut = relay(t, address.Host)
	env["KEYBRIDGE_DATABASE_URL"] = address.String()
	s := install(t, env).Serve().HTTP
	s.ExpectVerdict(l.Key, "example.com", "domain_not_activated")

	cut()
	direct.HTTP.Edit(l.ID, testkit.Object{"status": "cancelled"}).Want(http.StatusOK)
	direct.Kill()
	eventually(t, "the cache follows again", func() bool {
		answer := s.Request(http.MethodPost, "/v1/licenses/validate", testkit.Object{"licenseKey": l.Key, "domain": fmt.Sprint(rand.Text(), ".com")})
		return strings.Contains(string(answer.Body), "revoked")
	})
	eventually(t, "an order is taken again", func() bool { return sell(s, 1) })
	eventually(t, "it has its license", func() bool {
		return strings.Contains(string(s.Admin(http.MethodGet, "/licenses?q="+buyer(1), nil).Body), buyer(1))
	})
}
