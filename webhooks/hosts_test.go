package webhooks_test

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestABurstIsTakenWholeOnAHostsServer(t *testing.T) {
	for name, account := range map[string]func(*testing.T) (map[string]string, string){
		"one connection":   func(t *testing.T) (map[string]string, string) { return testdb.SharedHost(t).Account(t, 1) },
		"five connections": func(t *testing.T) (map[string]string, string) { return testdb.SharedHost(t).Account(t, 5) },
		"statement logging": func(t *testing.T) (map[string]string, string) {
			return testdb.OwnHost(t, "--log-bin=bin", "--server-id=1", "--binlog-format=STATEMENT").Account(t, 0)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			env, _ := account(t)
			s := testkit.On(t, env)
			threeSeats := s.Issue("acme-forms-pro", "standard")
			ctx, stop := context.WithCancel(t.Context())
			var jobs, burst sync.WaitGroup
			jobs.Go(func() { s.Work(ctx) })

			const orders = 24
			var seated atomic.Int32
			for i := range orders {
				body := testkit.Order(i+1, testkit.Start(), testkit.ItemForms).By(0, fmt.Sprintf("buyer%d@example.com", i)).Body(t)
				burst.Go(func() {
					if answer := s.PostWoo("order.updated", body); answer.Status != http.StatusOK {
						t.Errorf("an order got %d", answer.Status)
					}
				})
				burst.Go(func() {
					switch answer := s.Activate(threeSeats.Key, fmt.Sprintf("site%d.example.com", i)); {
					case answer.Status == http.StatusCreated:
						seated.Add(1)
					case answer.Status >= http.StatusInternalServerError:
						t.Errorf("a site got %d", answer.Status)
					}
				})
			}
			burst.Wait()
			stop()
			jobs.Wait()
			s.Settle()
			if licenses := len(testkit.List[struct{}](s, "/licenses")); licenses != orders+1 || seated.Load() != 3 {
				t.Errorf("%d licenses and %d sites, want %d and 3", licenses, seated.Load(), orders+1)
			}
		})
	}
}
