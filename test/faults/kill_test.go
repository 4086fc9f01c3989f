package faults

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestKillingTheServerLosesNothingThatItAcknowledged(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		p := install(t, env)
		server := p.Serve()
		agency := server.HTTP.Issue("acme-seo", "agency")

		var (
			mu     sync.Mutex
			orders []int
			sites  []string
			next   atomic.Int64
		)
		random := rand.New(rand.NewPCG(7, 9))
		for range 6 {
			var answered atomic.Int64
			var stream sync.WaitGroup
			for range 4 {
				stream.Go(func() {
					for range 100 {
						n := int(next.Add(1))
						site := fmt.Sprintf("site%d.example.com", n)
						sold, activated := sell(server.HTTP, n), server.HTTP.Activate(agency.Key, site).Status == http.StatusCreated
						mu.Lock()
						if sold {
							orders = append(orders, n)
						}
						if activated {
							sites = append(sites, site)
						}
						mu.Unlock()
						if answered.Add(1); !sold || !activated {
							return
						}
					}
				})
			}
			enough := 5 + random.Int64N(20)
			eventually(t, "the stream is under way", func() bool { return answered.Load() >= enough })
			time.Sleep(time.Duration(random.IntN(20_000)) * time.Microsecond)
			server.Kill()
			stream.Wait()
			server = p.Serve()
		}

		settle(t, server.HTTP)
		expectLicensedOnce(t, server.HTTP, orders)
		stored := testkit.List[struct{ Domain string }](server.HTTP, fmt.Sprintf("/licenses/%d/activations", agency.ID))
		for _, site := range sites {
			if !slices.Contains(stored, struct{ Domain string }{site}) {
				t.Errorf("%s was activated, and is gone", site)
			}
		}
		server.HTTP.ExpectEvents(agency.ID, "activation.created", len(stored))
		if len(orders) == 0 || len(sites) == 0 {
			t.Error("nothing was acknowledged")
		}
	})
}
