package faults

import (
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"keybridge/internal/testdb"
	"keybridge/internal/testkit"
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
