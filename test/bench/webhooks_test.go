package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"keybridge/billing/woocommerce"
	"keybridge/test/testkit"
)

// BenchmarkWebhooks posts a burst of paid orders, each from a new customer, while the worker is licensing them.
// This build and the released one take turns, so that both meet the same noise of the machine.
func BenchmarkWebhooks(b *testing.B) {
	const orders, rounds = 4000, 3
	type build struct{ prefix, binary string }
	builds := []build{{"", testkit.Binary(b)}}
	released, missing := releasedBinary(b)
	if missing == nil {
		builds = append(builds, build{"released-", released})
	}
	var bodies [][]byte
	for n := range orders {
		body, err := json.Marshal(testkit.Order(n+1, time.Now(), testkit.ItemForms).By(0, fmt.Sprintf("owner%d@example.com", n)).Body(b))
		if err != nil {
			b.Fatal(err)
		}
		bodies = append(bodies, body)
	}

	for name, open := range databases() {
		b.Run(name, func(b *testing.B) {
			rates := map[string][]float64{}
			for range rounds {
				for _, build := range builds {
					stored, licensed := burst(b, build.binary, open(b), bodies)
					for unit, rate := range map[string]float64{"stored/s": stored, "licensed/s": licensed} {
						rates[build.prefix+unit] = append(rates[build.prefix+unit], rate)
					}
				}
			}
			b.Logf("each round: %.0f, released %.0f licensed/s", rates["licensed/s"], rates["released-licensed/s"])
			for unit, all := range rates {
				b.ReportMetric(middle(all), unit)
			}
			if missing == nil {
				b.ReportMetric(middle(rates["licensed/s"])/middle(rates["released-licensed/s"]), "licensed/released")
			} else {
				b.Logf("only this build was measured: %v", missing)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// middle is the median of an odd number of values.
func middle(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// burst gives the rates of one build on an empty database. Only that build opens it, because their schemas may differ.
func burst(b *testing.B, binary string, env map[string]string, bodies [][]byte) (stored, licensed float64) {
	const senders = 32
	program := testkit.Install(b, testkit.WithSettings(env))
	program.Binary = binary
	if result := program.Run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")); result.Code != 0 {
		b.Fatalf("apply the catalog: %+v", result)
	}
	server := program.Serve()
	defer server.Stop()
	waiting := make(chan []byte, len(bodies))
	for _, body := range bodies {
		waiting <- body
	}
	close(waiting)

	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: senders}}
	defer client.CloseIdleConnections()
	start := time.Now()
	var sending sync.WaitGroup
	for range senders {
		sending.Go(func() {
			for body := range waiting {
				if err := post(client, "http://"+server.Addr, body); err != nil {
					b.Error(err)
					return
				}
			}
		})
	}
	sending.Wait()
	stored = float64(len(bodies)) / time.Since(start).Seconds()

	for anyPending(server.HTTP) && !b.Failed() && time.Since(start) < 5*time.Minute {
		time.Sleep(50 * time.Millisecond)
	}
	licensed = float64(len(bodies)) / time.Since(start).Seconds()
	if pending, n := anyPending(server.HTTP), len(server.HTTP.AllLicenses()); pending || n != len(bodies) {
		b.Fatalf("%d orders have %d licenses", len(bodies), n)
	}
	return stored, licensed
}

func anyPending(s *testkit.Server) bool {
	var page struct{ Data []struct{} }
	s.Admin(http.MethodGet, "/deliveries?status=pending&limit=1", nil).Want(http.StatusOK).Decode(&page)
	return len(page.Data) > 0
}

func post(client *http.Client, url string, body []byte) error {
	request, err := http.NewRequest(http.MethodPost, url+"/webhooks/woocommerce", bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("X-WC-Webhook-Topic", "order.created")
	request.Header.Set("X-WC-Webhook-Signature", woocommerce.Sign(testkit.WooSecret, body))
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s", response.Status, answer)
	}
	return err
}
