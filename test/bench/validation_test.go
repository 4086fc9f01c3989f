package bench

import (
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strconv"
	"testing"

	"github.com/gin-gonic/gin"

	"keybridge/test/testkit"
)

// load is what wrk saw.
type load struct {
	requests, seconds, p99Ms float64
}

func (l load) rate() float64 { return l.requests / l.seconds }

func (l load) plus(more load) load {
	return load{l.requests + more.requests, l.seconds + more.seconds, max(l.p99Ms, more.p99Ms)}
}

func wrk(b *testing.B, url string, seconds, licenses int) load {
	out, err := exec.Command("wrk", "-t1", "-c32", "-d"+strconv.Itoa(seconds), "--timeout", "10s", "-s", "validate.lua", url,
		"--", strconv.Itoa(licenses), strconv.Itoa(min(2*licenses, 1_000_000))).CombinedOutput()
	if err != nil || number(b, `errors=(\d+)`, string(out)) > 0 {
		b.Fatalf("wrk: %v\n%s", err, out)
	}
	read := func(name string) float64 { return number(b, name+`=(\d+)`, string(out)) }
	return load{requests: read("requests"), seconds: read("microseconds") / 1e6, p99Ms: read("p99") / 1e3}
}

// bareGin answers a constant.
func bareGin(b *testing.B) string {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.POST("/v1/licenses/validate", func(c *gin.Context) { c.Data(http.StatusOK, "application/json", []byte(`{"valid":true}`)) })
	server := httptest.NewServer(router)
	b.Cleanup(server.Close)
	return server.URL
}

func metric(b *testing.B, server *testkit.Process, name string) float64 {
	answer := server.HTTP.Request(http.MethodGet, "/metrics", nil, "Authorization: Bearer "+metricsToken).Want(http.StatusOK)
	return number(b, `(?m)^keybridge_`+name+` (\S+)$`, string(answer.Body))
}

// statements counts all that a MariaDB server has been sent. SQLite has no such counter.
func statements(s *testkit.Server) float64 {
	var status struct{ Value float64 }
	if s.Settings.Database.MySQL != nil {
		s.Must(s.DB.Read(s.T.Context()).Raw("SHOW GLOBAL STATUS LIKE 'Questions'").Scan(&status).Error)
	}
	return status.Value
}

func BenchmarkValidation(b *testing.B) {
	const licenses = 100_000
	onEachDatabase(b, func(b *testing.B, s *testkit.Server) {
		// A server that has started before the licenses came has none of them in its cache.
		program := testkit.Install(b, s.Env)
		server := program.Serve()
		seed(s, licenses, false)
		ours, bare := "http://"+server.Addr, bareGin(b)

		base := wrk(b, bare, 5, licenses)
		cold := wrk(b, ours, 5, licenses)
		if hits := metric(b, server, `cache_lookups_total{result="hit"}`); hits > 0 {
			b.Fatalf("%v of the cold requests hit the cache; shorten that run", hits)
		}
		server.Stop()
		base = base.plus(wrk(b, bare, 5, licenses))
		server = program.Serve()
		ours = "http://" + server.Addr
		b.ReportMetric(cold.rate()/base.rate(), "cold/bare")
		b.ReportMetric(wrk(b, ours, 5, licenses).rate()/base.rate(), "restarted/bare")
		for seconds := 5; metric(b, server, "cache_licenses") < licenses; seconds *= 2 {
			wrk(b, ours, seconds, licenses)
		}

		// The two take turns, and Keybridge's turns are long enough to hold its writing of last-seen times.
		var warm, constant load
		before := statements(s)
		for range 3 {
			warm, constant = warm.plus(wrk(b, ours, 15, licenses)), constant.plus(wrk(b, bare, 3, licenses))
		}
		if valid := metric(b, server, `verdicts_total{verdict="valid"}`); valid != metric(b, server, `cache_lookups_total{result="hit"}`)+metric(b, server, `cache_lookups_total{result="miss"}`) {
			b.Fatalf("only %v answers were valid", valid)
		}
		b.ReportMetric(constant.rate(), "bare-req/s")
		b.ReportMetric(warm.rate()/constant.rate(), "warm/bare")
		b.ReportMetric(warm.p99Ms, "p99-ms")
		b.ReportMetric(peakMiB(b, server.PID()), "peak-MiB")
		if sent := statements(s) - before; sent > 0 {
			b.ReportMetric(100*sent/warm.requests, "statements/100")
		}
	})
}
