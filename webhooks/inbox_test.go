package webhooks_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/woocommerce"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const (
	route     = "/webhooks/woocommerce"
	firstYear = "standard active 2027-07-01 3 seats"
)

func paidOrder(t *testing.T, id int) testkit.Object {
	return testkit.Order(id, testkit.Start(), testkit.ItemForms).Body(t)
}

func expectDeliveries(s *testkit.Server, want ...string) {
	s.T.Helper()
	var got []string
	for _, delivery := range testkit.List[struct{ Status string }](s, "/deliveries") {
		got = append(got, delivery.Status)
	}
	if !slices.Equal(got, want) {
		s.T.Fatalf("deliveries %v, want %v", got, want)
	}
}

func exec(s *testkit.Server, statement string) {
	s.T.Helper()
	s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return tx.Exec(statement).Error }))
}

func TestOnlySignedDeliveriesAreStored(t *testing.T) {
	s := testkit.New(t, "WOO_WEBHOOK_SECRET_PREVIOUS=old&amp;new")
	body := []byte(`{"id":1}`)
	signed := func(secret string) string { return "X-WC-Webhook-Signature: " + woocommerce.Sign(secret, body) }

	s.Request(http.MethodPost, route, body).Want(http.StatusUnauthorized)
	s.Request(http.MethodPost, route, body, signed("wrong")).Want(http.StatusUnauthorized)
	s.Request(http.MethodPost, route, body, signed("")).Want(http.StatusUnauthorized)
	s.Request(http.MethodPost, route, `{"id":2}`, signed(testkit.WooSecret)).Want(http.StatusUnauthorized)
	s.Request(http.MethodPost, route, "webhook_id=1").Want(http.StatusOK)
	s.PostWoo("order.created", make([]byte, 8<<20+1)).Want(http.StatusRequestEntityTooLarge)
	expectDeliveries(s)

	s.Request(http.MethodPost, route, body, signed("old&new")).Want(http.StatusOK)
	expectDeliveries(s, "pending")

	off := testkit.New(t, "WOO_WEBHOOK_SECRET=")
	off.Request(http.MethodPost, route, body, signed("")).Want(http.StatusUnauthorized)
}

func TestEverySignedDeliveryIsAcceptedHoweverUseless(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		badDate := paidOrder(t, 1)
		badDate["date_modified_gmt"], badDate["date_created_gmt"], badDate["date_paid_gmt"] = "yesterday", "yesterday", "yesterday"
		refused := `{"code":"woocommerce_rest_cannot_view","data":{"status":403}}`
		bodies := []any{"", "[]", "null", "\xff\x00<html>", `{"id":"x"}`, bytes.Repeat([]byte{'\''}, 8<<20), badDate, refused, refused}
		for _, body := range bodies {
			s.Deliver("order.updated", body)
		}
		expectDeliveries(s, slices.Repeat([]string{"ignored"}, len(bodies))...)
		s.ExpectAlerts("unreadable_delivery", "store_refused")
		s.Expect()
	})
}

func TestAReplayUnderAnotherTopicIsStillWhatItsBodySays(t *testing.T) {
	s := testkit.New(t)
	for _, topic := range []string{"customer.updated", "subscription.updated", "order.deleted"} {
		s.Deliver(topic, paidOrder(t, 1))
		s.Expect(firstYear)
	}
}

func TestAStagingCopyOfTheShopIsIgnored(t *testing.T) {
	for _, setting := range []string{"WOO_URL=https://shop.example.com", "WOO_URL="} {
		s := testkit.New(t, setting)
		for _, source := range []string{
			"https://shop.example.com/", "http://WWW.shop.example.com", "https://shop.example.com/de/",
			"https://staging.example.com/", "https://staging.example.com/", "https://shop.example.com/staging/1234/",
			"https://shop.example.com/qa/", "https://shop.example.com/my-test",
		} {
			s.PostWoo("order.updated", paidOrder(t, 1), "X-WC-Webhook-Source: "+source).Want(http.StatusOK)
		}
		s.Settle()
		expectDeliveries(s, "done", "done", "done", "ignored", "ignored", "ignored", "ignored", "ignored")
		s.ExpectAlerts(slices.Repeat([]string{"other_source"}, 4)...)
	}
}

func TestAShopMayCountOtherStatusesAsPaid(t *testing.T) {
	s := testkit.New(t, "WOO_PAID_STATUSES=wc-delivered")
	o := testkit.Order(1, testkit.Start(), testkit.ItemForms)
	s.Send(o)
	s.Expect()
	s.Send(o.Then("delivered", testkit.Day(1)), o.Then("completed", testkit.Day(2)))
	s.Expect(firstYear)
}

func TestAFailingDeliveryHoldsUpNoOtherAndIsNotLost(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		exec(s, "INSERT INTO kb_facts (ref, data, arrival, first_seen_at) VALUES ('woocommerce/order/1', 'damaged', 0, '2026-01-01 00:00:00')")
		s.PostWoo("order.created", paidOrder(t, 1))
		s.PostWoo("order.created", paidOrder(t, 2))
		s.Advance(time.Hour)
		expectDeliveries(s, "pending", "done")
		s.ExpectAlerts()

		exec(s, "UPDATE kb_deliveries SET due_ms = 0") // its gap is over
		s.Advance(23 * time.Hour)
		expectDeliveries(s, "failed", "done")
		s.ExpectAlerts("failed_delivery")

		exec(s, "DELETE FROM kb_facts WHERE data = 'damaged'")
		s.Admin(http.MethodPost, "/deliveries/1/retry", nil).Want(http.StatusOK)
		s.Settle()
		s.Expect(firstYear, firstYear)
		s.ExpectAlerts()
	})
}

func TestDeliveriesThatShareATransactionFailAloneAndKeepTheirOwnCause(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		exec(s, "INSERT INTO kb_facts (ref, data, arrival, first_seen_at) VALUES ('woocommerce/order/37', 'damaged', 0, '2026-01-01 00:00:00')")
		for id := 1; id <= 40; id++ {
			s.PostWoo("order.created", paidOrder(t, id))
		}
		s.Advance(time.Hour)

		var causes, want []string
		s.Must(s.DB.Read(t.Context()).Raw("SELECT cause FROM kb_events ORDER BY id").Scan(&causes).Error)
		for id := 1; id <= 40; id++ {
			if id != 37 {
				want = append(want, fmt.Sprintf("WooCommerce order %d, delivery %[1]d", id))
			}
		}
		if !slices.Equal(causes, want) || len(s.AllLicenses()) != 39 {
			t.Errorf("%d licenses, with the causes %q", len(s.AllLicenses()), causes)
		}
	})
}

func TestLargeDeliveriesAreAllStoredWhileOtherSendersStall(t *testing.T) {
	s := testkit.New(t)
	var stalling, sending sync.WaitGroup
	defer stalling.Wait()
	for range 8 {
		body, sender := io.Pipe()
		defer sender.Close()
		stalling.Go(func() { s.Do(httptest.NewRequest(http.MethodPost, route, body)) })
		_, err := sender.Write(make([]byte, 300<<10))
		s.Must(err)
	}
	for id := range 12 {
		order := paidOrder(t, id+1)
		order["customer_note"] = strings.Repeat("x", 300<<10)
		sending.Go(func() { s.PostWoo("order.created", order) })
	}
	sending.Wait()
	s.Settle()
	s.Expect(slices.Repeat([]string{firstYear}, 12)...)
}

func TestADeliveryThatCannotBeStoredIsNotAnswered200(t *testing.T) {
	s := testkit.New(t)
	s.Must(s.DB.Close())
	s.PostWoo("order.created", paidOrder(t, 1)).Want(http.StatusServiceUnavailable)
}

func TestBodiesAreErasedAfter90DaysAndTheFactsStay(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		o := testkit.Order(1, testkit.Start(), testkit.ItemForms)
		s.Send(o)
		for days, kept := range []bool{true, false} {
			s.SetClock(testkit.Day(89 + days))
			var delivery models.Delivery
			s.Must(s.DB.Read(t.Context()).Take(&delivery).Error)
			if (len(delivery.Body) > 0) != kept {
				t.Errorf("after %d days the body has %d bytes", 89+days, len(delivery.Body))
			}
		}
		s.Admin(http.MethodPost, "/deliveries/1/retry", nil).Want(http.StatusConflict)
		s.Send(o)
		s.Expect(firstYear)
	})
}
