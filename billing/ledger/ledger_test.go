package ledger_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/models"
	"keybridge/test/history"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

var seeds = flag.Uint64("seeds", 20, "how many histories to play")

func TestMain(m *testing.M) { testdb.Main(m) }

// waiting gives the news of each delivery that has not been read yet.
func waiting(s *testkit.Server) (batch rules.Batch) {
	var deliveries []models.Delivery
	s.Must(s.DB.Read(s.T.Context()).Where("status = ? AND questions = ''", models.DeliveryPending).Order("id").Find(&deliveries).Error)
	for _, d := range deliveries {
		reading := s.Billing.Store(d.Provider).Read(billing.Delivery{ID: d.ID, Topic: d.Topic, Body: d.Body})
		if len(reading.Facts) > 0 {
			batch = append(batch, rules.News{News: fact.News{Facts: reading.Facts, Arrival: d.ID}, About: reading.Facts[0].About()})
		}
	}
	return batch
}

// show leaves out the catalog, which every plan leads to.
func show(changes rules.Changes) string {
	changes.Licenses = slices.Clone(changes.Licenses)
	for i := range changes.Licenses {
		changes.Licenses[i].Terms.Plan, changes.Licenses[i].Origin.Product = nil, nil
	}
	text, _ := json.Marshal(changes)
	return string(text)
}

func checkDecision(t *testing.T, s *testkit.Server, everything rules.State, cmd rules.Command) rules.State {
	t.Helper()
	want := s.Decide(everything, cmd)
	if got := s.Decide(s.Load(cmd.Scope()), cmd); !reflect.DeepEqual(got, want) {
		t.Fatalf("the narrow load decides\n%s\nand loading everything\n%s", show(got), show(want))
	}
	after := everything.With(want)
	if again := s.Decide(after, cmd); !again.Empty() {
		t.Fatalf("deciding again after\n%s\nchanges\n%s", show(want), show(again))
	}
	return after
}

// rows gives a line for each customer, license and purchase, sorted.
func rows(s rules.State) []string {
	lines := []string{fmt.Sprint(s.LastIDs)}
	add := func(row ...any) {
		text, _ := json.Marshal(row)
		lines = append(lines, string(text))
	}
	for _, c := range s.Customers {
		add(c)
	}
	for _, l := range s.Licenses {
		plan := l.Plan.ID
		l.Plan, l.Code, l.Reference, l.HasSites, l.SitesReleasedAt = nil, "", "", false, nil // lifecycle decides these
		add(l, plan)
	}
	for _, p := range s.Purchases {
		add(p)
	}
	slices.Sort(lines)
	return lines
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

// In generated histories: the narrow load decides as loading everything does, deciding twice
// changes nothing, and what is written reads back as State.With foresaw.
func TestDecisionsOnGeneratedHistories(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			env := testdb.SQLite
			if seed%10 == 9 {
				env = testdb.MariaDB
			}
			shop := history.Open(t, env(t), seed)
			s := shop.Server
			history.Play(shop, seed, history.Hooks{
				Tell: func(line string) { t.Log(line) },
				BeforeSettle: func() {
					foreseen := checkDecision(t, s, s.LoadEverything(), waiting(s))
					s.Must(s.Inbox.Drain(t.Context()))
					if got, want := rows(s.LoadEverything()), rows(foreseen); !slices.Equal(got, want) {
						t.Fatalf("stored\n%s\nforeseen\n%s", without(got, want), without(want, got))
					}
				},
			})
			everything := s.LoadEverything()
			for _, entry := range everything.Facts {
				checkDecision(t, s, everything, rules.Review(entry.Ref))
			}
		})
	}
}

func TestAPlainOrderLoadsOnlyTheLicensesThatItCouldGoTo(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		now, renewable := s.Now(), s.Now().Add(rules.RenewalWindow)
		issue := func(product, plan string, until time.Time) int64 {
			return s.Issue(product, plan, testkit.Object{"email": "buyer@example.com", "expires_at": until}).ID
		}
		due, smaller := issue("acme-seo", "business", renewable), issue("acme-seo", "personal", now.AddDate(1, 0, 0))
		issue("acme-seo", "business", renewable.Add(time.Second))
		issue("acme-forms-pro", "standard", renewable)

		order := testkit.Order(1, now, testkit.ItemSEOBusiness)
		s.PostWoo(order.Topic(), order.Body(t))
		checkDecision(t, s, s.LoadEverything(), waiting(s))
		var loaded []int64
		for _, l := range s.Load(waiting(s).Scope()).Licenses {
			loaded = append(loaded, l.ID)
		}
		if slices.Sort(loaded); !slices.Equal(loaded, []int64{due, smaller}) {
			t.Errorf("loaded the licenses %v, want %d and %d", loaded, due, smaller)
		}
	})
}
