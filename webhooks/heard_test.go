package webhooks_test

import (
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/models"
	"keybridge/test/testkit"
)

func TestAQuietStoreIsStillKnownAfterAnotherHasSentMuch(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		expect := func(want map[string]time.Time) {
			t.Helper()
			heard, err := s.Inbox.LastHeard(t.Context())
			s.Must(err)
			if len(heard) != len(want) || !heard["woocommerce"].Equal(want["woocommerce"]) || !heard["stripe"].Equal(want["stripe"]) {
				t.Fatalf("heard %v, want %v", heard, want)
			}
		}
		expect(nil)
		s.Deliver("order.updated", paidOrder(t, 1))
		expect(map[string]time.Time{"woocommerce": testkit.Day(0)})

		at := testkit.Day(3)
		s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error {
			return tx.Create(&models.Delivery{ID: 5000, Provider: "stripe", Status: models.DeliveryIgnored, ReceivedAt: at, QueuedAt: at}).Error
		}))
		expect(map[string]time.Time{"woocommerce": testkit.Day(0), "stripe": at})
	})
}
