package batches_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/models"
	"keybridge/test/testkit"
)

// many is more than two steps' worth.
const many = 120

func (s shop) fill() {
	s.T.Helper()
	for i := range many {
		s.Issue("acme-seo", "personal", object{"email": fmt.Sprintf("owner%d@example.com", i), "expires_at": "2027-01-01T00:00:00Z"})
	}
}

func TestABatchIsDoneOnce(t *testing.T) {
	testkit.ScenariosIn(t, map[string]func(shop){
		"through a restart, repeated starts and two nodes": func(s shop) {
			s.fill()
			b := s.draft(addDays(30))
			s.start(b)
			s.start(b)
			s.Must(s.Batches.Step(s.T.Context(), b.ID))
			s.Must(s.Close())

			nodes := []shop{{Server: testkit.On(s.T, s.Env)}, {Server: testkit.On(s.T, s.Env)}}
			if b = nodes[0].read(b); b.State != "running" || b.Worked != 50 {
				s.T.Fatalf("after the restart it is %+v", b)
			}
			nodes[0].Send(order(1, day(0), testkit.ItemForms))
			var working sync.WaitGroup
			for _, node := range slices.Concat(nodes, nodes) {
				working.Go(func() {
					if err := node.Batches.Step(s.T.Context(), b.ID); err != nil {
						s.T.Error(err)
					}
				})
			}
			working.Wait()
			nodes[1].expectOutcomes(nodes[1].run(b), outcomes{"changed": many})
			nodes[1].Expect(append(slices.Repeat([]string{"personal active 2027-01-31 1 seats"}, many), "standard active 2027-07-01 3 seats")...)
		},
		"to the set that was confirmed, until it is stopped": func(s shop) {
			s.fill()
			b := s.draft(object{"action": "suspend", "filter": object{"status": "active"}})
			s.Issue("acme-seo", "personal")
			s.Edit(1, object{"status": "cancelled"}).Want(http.StatusOK)
			s.start(b)
			s.Must(s.Batches.Step(s.T.Context(), b.ID))
			s.Must(s.Batches.Step(s.T.Context(), b.ID))
			s.call(http.MethodPost, "/batches/1/stop", nil, http.StatusOK)
			s.start(b)
			s.Must(s.Batches.Work(s.T.Context()))
			s.expectOutcomes(s.read(b), outcomes{"cancelled": 1, "changed": 99, "waiting": 20})
			s.expectCount("status=suspended", 99)
			s.expectCount("batch=1&q=owner7@", 1)
			s.expectCount("batch=1&q=owner110@", 0)
		},
		"and a draft keeps no search, lapses and is swept": func(s shop) {
			l := s.Issue("acme-seo", "personal")
			b := s.draft(object{"action": "suspend", "filter": object{"q": l.Key}})
			var stored models.Batch
			s.Must(s.DB.Read(s.T.Context()).Take(&stored).Error)
			if b.Reach != 1 || strings.Contains(fmt.Sprint(stored), l.Key[4:13]) {
				s.T.Errorf("stored: %+v", stored)
			}
			s.Advance(61 * time.Minute)
			s.Admin(http.MethodPost, "/batches/1/start", nil).Want(http.StatusConflict)
			s.Advance(24 * time.Hour)
			s.Admin(http.MethodGet, "/batches/1", nil).Want(http.StatusNotFound)
			s.expectCount("batch=1&outcome=waiting", 0)
		},
		"and a deal has as many keys as were asked for": func(s shop) {
			b := s.deal("Sumo", 70)
			s.start(b)
			s.Must(s.Batches.Step(s.T.Context(), b.ID))
			s.Admin(http.MethodGet, "/batches/1/keys", nil).Want(http.StatusConflict)
			s.Must(s.Close())

			s.Server = testkit.On(s.T, s.Env)
			s.run(b)
			s.run(b)
			s.run(s.deal("Other", 1))
			keys := strings.Fields(string(s.Admin(http.MethodGet, "/batches/1/keys", nil).Want(http.StatusOK).Body))
			if len(keys) != 70 || keys[69] != s.License(70).Key || s.deal("Sumo", 1).Repeats != 70 {
				s.T.Fatalf("keys: %v", keys)
			}
			s.expectMail(0)
			s.ExpectAlerts()

			s.SignInCustomer("zoe@example.com").Post("/portal/claim", "key="+keys[0]).Has("is yours")
			s.expectCount("deal=Sumo", 70)
			s.expectCount("deal=Sumo&q=zoe", 1)
			s.expectCount("deal=Other&q=zoe", 0)
			s.run(s.draft(object{"action": "suspend", "filter": object{"deal": "Sumo", "unclaimed": true}}))
			s.expectCount("status=suspended", 69)
			s.ExpectVerdict(keys[1], "example.com", "revoked")
		},
	}, open)
}

func TestBadRequestsMakeNoBatch(t *testing.T) {
	s := testkit.New(t)
	for body, want := range map[string]string{
		`{"action": "suspend"}`:                                                            "filter is required",
		`{"action": "suspend", "filter": "all"}`:                                           "filter must be an object",
		`{"action": "suspend", "filter": {"prodcut": "a"}}`:                                "unknown field",
		`{"action": "suspend", "filter": {"batch": 0}}`:                                    "batch must be",
		`{"action": "suspend", "filter": {"outcome": "changed"}}`:                          "batch must be",
		`{"action": "suspend", "days": 3, "filter": {}}`:                                   "only for add_days",
		`{"action": "cancel", "filter": {}}`:                                               "action must be",
		`{"action": "add_days", "days": -1, "filter": {}}`:                                 "days must be",
		`{"action": "add_days", "days": 3651, "filter": {}}`:                               "days must be",
		`{"name": " ", "product": "acme-seo", "plan": "agency"}`:                           "name",
		`{"name": "a\nb", "product": "acme-seo", "plan": "agency"}`:                        "name must be",
		`{"name": "a", "product": "acme-seo", "plan": "agency", "count": 100001}`:          "count must be",
		`{"name": "a", "product": "acme-forms-pro", "plan": "extra-sites", "count": 1}`:    "is not a plan",
		`{"name": "a", "product": "acme-backup", "plan": "yearly", "count": 1}`:            "term must be",
		`{"name": "a", "product": "acme-seo", "plan": "agency", "count": 1, "term": "0d"}`: "term must be",
	} {
		route := "/batches"
		if strings.HasPrefix(body, `{"name"`) {
			route = "/deals"
		}
		if answer := s.Admin(http.MethodPost, route, body).Want(http.StatusBadRequest); !strings.Contains(string(answer.Body), want) {
			t.Errorf("%s gives %s", body, answer.Body)
		}
	}
	s.Admin(http.MethodGet, "/batches/1", nil).Want(http.StatusNotFound)
}
