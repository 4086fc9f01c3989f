package outgoing_test

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/shape"
	"keybridge/notify/outgoing"
	"keybridge/test/testkit"
)

func TestAnEndpointHearsOfALicensesLife(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		r := listen(s)
		l := issue(s)
		s.Advance(time.Minute)
		created := r.expect("license.created")[0]
		var listed struct{ Data []shape.License }
		s.Admin(http.MethodGet, "/licenses", nil).Decode(&listed)
		if !reflect.DeepEqual(created.Data.License, listed.Data[0]) || created.Timestamp != "2026-07-01T12:00:00Z" || strings.Contains(created.body, "_status") {
			t.Errorf("got %s, and the admin API has %+v", created.body, listed.Data[0])
		}

		s.Activate(l.Key, "one.com").Want(http.StatusCreated)
		s.Activate(l.Key, "two.com").Want(http.StatusCreated)
		s.Edit(l.ID, testkit.Object{"status": "cancelled"}).Want(http.StatusOK)
		s.Advance(0)
		hooks := r.expect("activation.created", "activation.created", "license.status_changed", "activation.deactivated", "activation.deactivated")
		if moved, site := hooks[2].Data, hooks[4].Data.Activation; moved.OldStatus != "active" || moved.NewStatus != "cancelled" || site.Domain != "two.com" {
			t.Errorf("got %s and %s", hooks[2].body, hooks[4].body)
		}
		for _, h := range append(hooks, created) {
			if strings.Contains(h.body, l.Key) {
				t.Errorf("the whole key is in %s", h.body)
			}
		}
		for _, m := range r.stored() {
			if m.Status != "sent" || m.Body != nil {
				t.Errorf("a %s message still has the body %q", m.Status, m.Body)
			}
		}
		s.Advance(31 * 24 * time.Hour)
		if r.expect(); len(r.stored()) > 0 {
			t.Error("outcomes are kept for more than 30 days")
		}
	})
}

func TestAnEndpointGetsEachChangeOnceByTheNameThatItChose(t *testing.T) {
	s := testkit.New(t)
	one, both := listen(s, "license.active_to_suspended"), listen(s, "license.active_to_suspended", "license.status_changed")
	l := issue(s)
	s.Edit(l.ID, testkit.Object{"status": "suspended"}).Want(http.StatusOK)
	s.Edit(l.ID, testkit.Object{"status": "active"}).Want(http.StatusOK)
	s.Advance(0)
	one.expect("license.active_to_suspended")
	both.expect("license.status_changed", "license.status_changed")
}

func TestAnEndpointGetsOnlyWhatHappenedWhileItWasOn(t *testing.T) {
	s := testkit.New(t)
	issue(s)
	r := listen(s)
	second := issue(s)
	r.change(outgoing.Change{Enabled: new(false)})
	issue(s)
	s.Advance(0)
	r.expect()
	issue(s)
	r.change(outgoing.Change{Enabled: new(true)})
	s.Advance(0)
	if got := r.expect("license.created")[0].Data.License.ID; got != second.ID {
		t.Errorf("got license %d", got)
	}
}

func TestOldNewsIsSentThoughTheCustomerIsNotTold(t *testing.T) {
	s := testkit.New(t)
	r := listen(s)
	s.Send(testkit.Order(1, testkit.Day(-200), testkit.ItemSEOAgency))
	s.Advance(0)
	r.expect("license.created")
}

func TestASiteIsReportedSeenOnceADayToThoseWhoAsk(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		s.ApplyCatalog(`{"products": [{"slug": "suite", "includes": ["acme-forms-pro", "acme-seo"], "plans": [{"slug": "all", "seats": 3, "term": "1y"}]}]}`)
		l := s.Issue("suite", "all")
		s.Activate(l.Key, "one.com").Want(http.StatusCreated)
		asks, usual, other := listen(s, outgoing.LastSeen), listen(s), testkit.On(t, s.Env)
		visit := func(at time.Time, products ...string) {
			for _, node := range []*testkit.Server{s, other} {
				node.Clock.Set(at)
				for _, product := range products {
					node.Request(http.MethodPost, "/v1/licenses/validate", testkit.Object{"licenseKey": l.Key, "domain": "one.com", "product": product})
				}
			}
			other.Advance(0)
			s.Advance(0)
		}
		visit(testkit.Day(1), "acme-seo")
		if seen := asks.expect(outgoing.LastSeen)[0]; !seen.Data.Activation.LastSeenAt.Equal(testkit.Day(1)) || seen.Timestamp != "2026-07-02T12:00:00Z" {
			t.Errorf("got %s", seen.body)
		}
		visit(testkit.Day(1).Add(time.Hour), "acme-seo", "acme-forms-pro")
		asks.expect()
		visit(testkit.Day(2), "acme-seo", "acme-forms-pro")
		asks.expect(outgoing.LastSeen)
		usual.expect()
		s.ExpectEvents(l.ID, outgoing.LastSeen, 0)
	})
}

func TestAnErasedCustomerIsInNoWaitingMessage(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		r := listen(s)
		erased := issue(s)
		s.Request(http.MethodPost, fmt.Sprintf("/v1/licenses/%s/domains", erased.Key), testkit.Object{"domain": "one.com"}, "User-Agent: OlivesBrowser").Want(http.StatusCreated)
		s.Issue("acme-seo", "agency", testkit.Object{"email": "kept@example.com"})
		s.Must(s.Outgoing.Queue(t.Context()))
		s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error { return s.Outgoing.Forget(tx, []int64{erased.ID}) }))
		s.Advance(0)
		hooks := r.expect("license.created", "activation.created", "license.created")
		for _, trace := range []string{"owner@example.com", "Olive", "192.0.2."} {
			if all := hooks[0].body + hooks[1].body; strings.Contains(all, trace) {
				t.Errorf("%s is in %s", trace, all)
			}
		}
		if hooks[1].Data.Activation.Domain != "one.com" || hooks[2].Data.License.Customer.Email != "kept@example.com" {
			t.Errorf("too much was erased: %v", hooks)
		}
	})
}
