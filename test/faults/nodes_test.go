package faults

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestACancellationOnOneNodeIsSeenByTheOther(t *testing.T) {
	p := install(t, testdb.MariaDB(t))
	one, other := p.Serve().HTTP, p.Serve().HTTP
	l := one.Issue("acme-forms-pro", "standard")
	one.Activate(l.Key, "example.com").Want(http.StatusCreated)
	other.ExpectVerdict(l.Key, "example.com", "valid")

	one.Edit(l.ID, testkit.Object{"status": "cancelled"}).Want(http.StatusOK)
	one.ExpectVerdict(l.Key, "example.com", "revoked")
	eventually(t, "the other node revokes it", func() bool { return other.Validate(l.Key, "example.com")["status"] == "revoked" })
}

func TestTwoNodesDoNothingTwiceAndOneFinishesTheOthersWork(t *testing.T) {
	var mu sync.Mutex
	received := map[string]int{}
	endpoint := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		received[r.Header.Get("Webhook-Id")]++
	}))
	defer endpoint.Close()
	box := testkit.NewMailbox(t)
	// told gives how many different mails and webhooks have come, and how many in all.
	told := func() (different, all int) {
		mu.Lock()
		defer mu.Unlock()
		recipients := map[string]bool{}
		for _, mail := range box.All() {
			recipients[mail.To] = true
			all++
		}
		for _, times := range received {
			all += times
		}
		return len(recipients) + len(received), all
	}

	p := install(t, testdb.MariaDB(t), box.Settings()...)
	doomed, survivor := p.Serve(), p.Serve().HTTP
	survivor.Admin(http.MethodPost, "/webhook-endpoints", testkit.Object{"url": endpoint.URL, "event_types": []string{"license.created"}}).Want(http.StatusCreated)

	var orders []int
	sellMore := func(nodes ...*testkit.Server) {
		for range 30 {
			orders = append(orders, len(orders)+1)
			for _, node := range nodes {
				if !sell(node, len(orders)) {
					t.Fatal("an order was refused")
				}
			}
		}
	}
	allAreTold := func() bool {
		different, _ := told()
		return different == 2*len(orders)
	}

	sellMore(doomed.HTTP, survivor)
	eventually(t, "each order has its mail and its webhook", allAreTold)
	eventually(t, "nothing more is to be sent", func() bool {
		figures := metrics(survivor)
		return !slices.ContainsFunc([]string{"inbox_depth", "mail_backlog", "webhook_backlog"}, func(name string) bool {
			return !strings.Contains(figures, "keybridge_"+name+" 0\n")
		})
	})
	if different, all := told(); all != different {
		t.Errorf("%d mails and webhooks were sent twice", all-different)
	}

	// What the dying node was sending at that moment may go again, so only the licenses are counted from here on.
	sellMore(doomed.HTTP)
	doomed.Kill()
	eventually(t, "the survivor sends the rest", allAreTold)
	settle(t, survivor)
	expectLicensedOnce(t, survivor, orders)
}

func TestANodeTakesOverWhatADeadOneWasSending(t *testing.T) {
	var calls atomic.Int64
	endpoint := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		if calls.Add(1) == 1 {
			<-r.Context().Done() // which comes when its sender dies
		}
	}))
	t.Cleanup(endpoint.Close)
	p := install(t, testdb.MariaDB(t))
	doomed := p.Serve()
	doomed.HTTP.Admin(http.MethodPost, "/webhook-endpoints", testkit.Object{"url": endpoint.URL, "event_types": []string{"license.created"}}).Want(http.StatusCreated)
	doomed.HTTP.Issue("acme-seo", "personal")
	eventually(t, "the only node is sending", func() bool { return calls.Load() == 1 })

	survivor := p.Serve().HTTP
	doomed.Kill()
	eventually(t, "the survivor has sent it", func() bool {
		return calls.Load() == 2 && strings.Contains(metrics(survivor), "keybridge_webhook_backlog 0\n")
	})
}

func TestNodesThatStartTogetherRunEachDueJobOnce(t *testing.T) {
	box := testkit.NewMailbox(t)
	past := testkit.On(t, testdb.MariaDB(t), box.Settings()...)
	past.Clock.Set(time.Now().AddDate(0, -6, 0))
	const licenses = 20
	for i := range licenses {
		days := []int{-1, 5}[i%2] // half have expired since, and half are due a reminder
		past.Issue("acme-seo", "personal", testkit.Object{"email": buyer(i), "expires_at": time.Now().AddDate(0, 0, days)})
	}
	past.Advance(0)
	if keys := box.Take(); len(keys) != licenses {
		t.Fatalf("%d keys were sent", len(keys))
	}

	p := install(t, past.Env)
	nodes := []*testkit.Process{p.Start("serve"), p.Start("serve"), p.Start("serve")}
	for _, node := range nodes {
		node.WaitFor("serving")
	}
	eventually(t, "every owner is told", func() bool {
		waiting, err := past.Mail.Backlog(t.Context())
		past.Must(err)
		return len(box.All()) >= 2*licenses && waiting == 0
	})
	told := map[string]int{}
	for _, mail := range box.Take() {
		told[mail.To]++
	}
	for i := range licenses {
		past.ExpectEvents(int64(i+1), "license.status_changed", 1-i%2)
		if told[buyer(i)] != 1 {
			t.Errorf("%s got %d mails", buyer(i), told[buyer(i)])
		}
	}
}
