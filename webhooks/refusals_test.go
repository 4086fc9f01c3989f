package webhooks_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/models"
	"keybridge/test/testkit"
	"keybridge/webhooks"
)

const day = 24 * time.Hour

func postWronglySigned(s *testkit.Server, times int) {
	s.T.Helper()
	for range times {
		s.Request(http.MethodPost, route, `{"id":1}`, "X-WC-Webhook-Signature: d3Jvbmc=").Want(http.StatusUnauthorized)
	}
}

// expectDoctor wants one line that has part, or with "" none.
func expectDoctor(s *testkit.Server, part string) {
	s.T.Helper()
	f := s.Inbox.Diagnose(s.T.Context())
	if part == "" && len(f) > 0 || part != "" && (len(f) != 1 || !strings.Contains(f[0].Message, part)) {
		s.T.Fatalf("the doctor says %v, want %q", f, part)
	}
}

func TestDeliveriesThatFailTheirSignature(t *testing.T) {
	testkit.Scenarios(t, map[string]func(*testkit.Server){
		"are noticed although the shop falls silent, until a signed one comes": func(s *testkit.Server) {
			s.Send(testkit.Order(1, s.Now(), testkit.ItemForms))
			postWronglySigned(s, 5)
			s.Advance(time.Hour)
			s.Advance(35 * time.Hour)
			expectDoctor(s, "KEYBRIDGE_WOO_WEBHOOK_SECRET")
			s.ExpectAlerts(webhooks.AlertRefusedSignatures)

			s.Send(testkit.Order(1, testkit.Start(), testkit.ItemForms))
			expectDoctor(s, "")
			s.Advance(2 * day)
			s.ExpectAlerts()
		},
		"keep the sites of a customer who may have renewed": func(s *testkit.Server) {
			l := s.Issue("acme-forms-pro", "standard", testkit.Object{"expires_at": testkit.Day(1)})
			s.Activate(l.Key, "example.com").Want(http.StatusCreated)
			postWronglySigned(s, 3)
			for _, c := range []struct{ day, seats int }{{29, 1}, {30, 0}} {
				s.SetClock(testkit.Day(c.day))
				if got := s.License(l.ID).SeatsUsed; got != c.seats {
					s.T.Errorf("%d seats are used on day %d", got, c.day)
				}
			}
		},
		"raise nothing while signed ones arrive": func(s *testkit.Server) {
			for range 3 {
				s.Send(testkit.Order(1, testkit.Start(), testkit.ItemForms))
				postWronglySigned(s, 5)
				s.Advance(day)
				expectDoctor(s, "")
				s.ExpectAlerts()
				postWronglySigned(s, 5)
			}
			s.Send(testkit.Order(1, testkit.Start(), testkit.ItemForms))
			s.Advance(2 * day)
			s.ExpectAlerts()
			expectDoctor(s, "")
		},
	})
}

func TestAStrangerCausesNoFloodOfWritesOrAlerts(t *testing.T) {
	s := testkit.New(t)
	for range 5 {
		s.Request(http.MethodPost, route, "junk").Want(http.StatusUnauthorized)
		s.Request(http.MethodPost, "/webhooks/stripe", "junk", "Stripe-Signature: t=1,v1=00").Want(http.StatusBadRequest) // not in use
	}
	s.Advance(2 * day)
	s.ExpectAlerts()

	writes := func() int64 {
		n, err := models.ReadCounter(s.DB.Read(t.Context()), "entitlements")
		s.Must(err)
		return n
	}
	before := writes()
	for range 3 * 60 {
		postWronglySigned(s, 3)
		s.Clock.Set(s.Now().Add(time.Minute))
		s.Must(s.Inbox.WatchRefusals(t.Context(), "woocommerce", true))
	}
	if got := writes() - before; got > 4 {
		t.Errorf("%d writes in three hours", got)
	}
	s.ExpectAlerts(webhooks.AlertRefusedSignatures)
}

func TestStripesRefusedEventsAreNoticed(t *testing.T) {
	s := testkit.New(t, "STRIPE_WEBHOOK_SECRET=whsec_another")
	for range 3 {
		s.PostStripe(testkit.Object{"type": "invoice.paid"}).Want(http.StatusBadRequest)
		s.Advance(time.Hour)
	}
	expectDoctor(s, "KEYBRIDGE_STRIPE_WEBHOOK_SECRET")
	s.ExpectAlerts(webhooks.AlertRefusedSignatures)
}
