package bench

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// BenchmarkNodes cancels licenses on one node, and times how long another goes on answering from its cache.
func BenchmarkNodes(b *testing.B) {
	p := testkit.Install(b, testkit.On(b, testdb.MariaDB(b)).Env)
	one, other := p.Serve().HTTP, p.Serve().HTTP
	var longest time.Duration
	for range 30 {
		l := one.Issue("acme-seo", "personal")
		other.ExpectVerdict(l.Key, "example.com", "domain_not_activated")
		time.Sleep(rand.N(time.Second)) // so as not to fall in step with the reader of the event log

		start := time.Now()
		one.Edit(l.ID, testkit.Object{"status": "cancelled"}).Want(http.StatusOK)
		for site := 0; other.Validate(l.Key, fmt.Sprintf("site%d.example.com", site))["status"] != "revoked"; site++ {
			if time.Since(start) > time.Minute {
				b.Fatal("the other node never saw the cancellation")
			}
			time.Sleep(5 * time.Millisecond)
		}
		longest = max(longest, time.Since(start))
	}
	b.ReportMetric(longest.Seconds()*1000, "longest-ms")
	b.ReportMetric(0, "ns/op")
}
