package billing_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/test/testkit"
)

type recording struct {
	set, name  string // set is the folder that holds it, under testdata/woocommerce
	Deliveries []struct {
		File   string
		SentAt time.Time `json:"sent_at"`
	}
	expected map[int][]object // by the number of deliveries so far
}

func recordings(t *testing.T, set string) []recording {
	t.Helper()
	folders, err := os.ReadDir(testkit.Path("woocommerce", set))
	if err != nil || len(folders) == 0 {
		t.Fatalf("no recordings: %v", err)
	}
	var all []recording
	for _, folder := range folders {
		if !folder.IsDir() || folder.Name() == "rest" {
			continue
		}
		r := recording{set: set, name: folder.Name(), expected: map[int][]object{}}
		var checkpoints []struct {
			After    int
			Licenses []object
		}
		for file, into := range map[string]any{"scenario.json": &r, "expected.json": &checkpoints} {
			if err := json.Unmarshal(r.read(t, file), into); err != nil {
				t.Fatal(err)
			}
		}
		for _, checkpoint := range checkpoints {
			r.expected[checkpoint.After] = checkpoint.Licenses
		}
		all = append(all, r)
	}
	return all
}

func (r recording) read(t testing.TB, file string) []byte {
	return testkit.ReadFile(t, "woocommerce", r.set, r.name, file)
}

func (r recording) post(s *server, file string) {
	headers := strings.Split(strings.TrimSpace(string(r.read(s.T, strings.TrimSuffix(file, "body")+"headers"))), "\n")
	if answer := s.Request(http.MethodPost, "/webhooks/woocommerce", r.read(s.T, file), headers...); answer.Status != http.StatusOK {
		s.T.Errorf("%s was answered %d: %s", file, answer.Status, answer.Body)
	}
}

// fits allows ten minutes for dates, because a store's own dates for one payment differ by minutes.
func fits(want, got object) bool {
	for field, value := range want {
		wantTime, errWant := time.Parse(time.RFC3339, fmt.Sprint(value))
		gotTime, errGot := time.Parse(time.RFC3339, fmt.Sprint(got[field]))
		var same bool
		if inner, ok := value.(object); ok {
			same = fits(inner, got[field].(object))
		} else {
			same = value == got[field] || errWant == nil && errGot == nil && gotTime.Sub(wantTime).Abs() <= 10*time.Minute
		}
		if !same {
			return false
		}
	}
	return true
}

func compare(t *testing.T, when string, want, got []object) {
	t.Helper()
	for _, license := range want {
		i := slices.IndexFunc(got, func(candidate object) bool { return fits(license, candidate) })
		if i < 0 {
			t.Fatalf("%s: want %v, have %v", when, license, got)
		}
		got = slices.Delete(got, i, i+1)
	}
	if len(got) > 0 {
		t.Fatalf("%s: too many licenses: %v", when, got)
	}
}

// replay sends each delivery at its time, and checks the licenses wherever some are expected.
func (r recording) replay(t *testing.T, s *server) {
	t.Helper()
	for i, delivery := range r.Deliveries {
		if !delivery.SentAt.Equal(s.Now()) {
			s.SetClock(delivery.SentAt)
		}
		r.post(s, delivery.File)
		s.Settle()
		if want, checked := r.expected[i+1]; checked {
			compare(t, "after "+delivery.File, want, testkit.List[object](s, "/licenses"))
		}
	}
	for _, l := range s.AllLicenses() {
		s.ExpectEvents(l.ID, "license.created", 1)
		s.ExpectEvents(l.ID, "license.key_replaced", 0)
	}
}

func TestRecordedShopInOrder(t *testing.T) {
	for _, r := range recordings(t, "captures") {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			testkit.Each(t, r.replay)
		})
	}
}

func TestRecordedShopScrambledTwiceAndAtOnce(t *testing.T) {
	// A purchase that is first seen refunded gets no license at all.
	withoutCancelled := func(licenses []object) []object {
		return slices.DeleteFunc(slices.Clone(licenses), func(l object) bool { return l["status"] == "cancelled" })
	}
	for seed, r := range recordings(t, "captures") {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			testkit.Each(t, func(t *testing.T, s *server) {
				s.SetClock(r.Deliveries[len(r.Deliveries)-1].SentAt)
				for _, i := range rand.New(rand.NewPCG(1, uint64(seed))).Perm(2 * len(r.Deliveries)) {
					r.post(s, r.Deliveries[i/2].File)
				}
				var workers sync.WaitGroup
				for range 3 {
					workers.Go(func() {
						if err := s.Inbox.Drain(t.Context()); err != nil {
							t.Error(err)
						}
					})
				}
				workers.Wait()
				s.Settle()
				compare(t, "at the end", withoutCancelled(r.expected[len(r.Deliveries)]), withoutCancelled(testkit.List[object](s, "/licenses")))
			})
		})
	}
}
