package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"
	"testing"
	"time"

	"keybridge/billing/woocommerce"
	"keybridge/models"
	"keybridge/test/testkit"
)

// BenchmarkWebhooks posts a burst of paid orders, each from a new customer, while the worker is licensing them.
func BenchmarkWebhooks(b *testing.B) {
	const orders, senders = 4000, 32
	onEachDatabase(b, func(b *testing.B, s *testkit.Server) {
		server := testkit.Install(b, s.Env).Serve()
		bodies := make(chan []byte, orders)
		for n := range orders {
			body, err := json.Marshal(testkit.Order(n+1, s.Now(), testkit.ItemForms).By(0, fmt.Sprintf("owner%d@example.com", n)).Body(b))
			s.Must(err)
			bodies <- body
		}
		close(bodies)

		client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: senders}}
		start := time.Now()
		var sending sync.WaitGroup
		for range senders {
			sending.Go(func() {
				for body := range bodies {
					if err := post(client, "http://"+server.Addr, body); err != nil {
						b.Error(err)
						return
					}
				}
			})
		}
		sending.Wait()
		b.ReportMetric(orders/time.Since(start).Seconds(), "stored/s")

		for licensed := int64(0); licensed < orders; time.Sleep(100 * time.Millisecond) {
			s.Must(s.DB.Read(b.Context()).Model(&models.License{}).Count(&licensed).Error)
			if b.Failed() || time.Since(start) > 5*time.Minute {
				b.Fatalf("only %d orders have their license", licensed)
			}
		}
		b.ReportMetric(orders/time.Since(start).Seconds(), "licensed/s")
	})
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
