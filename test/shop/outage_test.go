//go:build unix

package shop_test

import (
	"fmt"
	"testing"
	"time"
)

func TestCheckoutCompletesWithoutKeybridge(t *testing.T) {
	withPlugin(t, func(t *testing.T, s *shop, b *browser) {
		b.customer("Ada Lovelace")
		b.buy(s.Personal)
		l := s.licenses(1)[0]
		renewal := b.link(l, "Renew")

		// It is stopped in the middle of a checkout.
		b.open(renewal)
		b.shows("Renews")
		s.stopKeybridge()
		s.ageQuotes()
		s.equal("the price", b.pay(), 100)
		b.shows("Keys cannot be shown right now")
		b.picture("outage")
		s.equal("failures that count", s.php(`echo $wpdb->get_var("SELECT SUM(failure_count) FROM {$wpdb->prefix}wc_webhooks");`), 0)
		s.resumeKeybridge()
		s.runQueue()
		eventually(t, "the renewal", func() bool { return s.api.License(l.ID).ExpiresAt.Equal(yearAfter(l)) })

		// It takes connections and never answers, from the link to the thank-you page.
		s.freezeKeybridge()
		b.open(renewal)
		b.shows("The one that the link names")
		order, took := b.placeOrder()
		t.Logf("from the click to the thank-you page: %v", took.Round(10*time.Millisecond))
		for _, page := range []string{tab, fmt.Sprintf("/my-account/view-order/%d/", order)} {
			b.open(page)
			b.shows("cannot be shown right now")
		}
		s.resumeKeybridge()
		s.runQueue()
		eventually(t, "the second renewal", func() bool { return s.api.License(l.ID).ExpiresAt.Equal(l.ExpiresAt.AddDate(2, 0, 0)) })
		s.licenses(1)

		var waits []float64
		s.phpValue(`array_map('floatval', file(WP_CONTENT_DIR . '/waits.log'))`, &waits)
		for _, allowed := range waits {
			if allowed > 3 {
				t.Errorf("a page was prepared to wait %v seconds", allowed)
			}
		}
		s.equal("some pages have waited", len(waits) > 3, true)
	})
}
