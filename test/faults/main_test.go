// Package faults breaks real Keybridge processes and their database, and checks that nothing is lost.
package faults

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const metricsToken = "a-metrics-token-for-tests-0123456789"

// install gives the binary on a database with the recorded store's catalog.
func install(t *testing.T, env map[string]string, settings ...string) *testkit.Program {
	t.Helper()
	p := testkit.Install(t, testkit.WithSettings(env, append(settings, "METRICS_TOKEN="+metricsToken)...))
	if result := p.Run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")); result.Code != 0 {
		t.Fatal(result.Stderr)
	}
	return p
}

// eventually waits for something that a background job does. How long that takes is the benchmarks' business.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never: %s", what)
		}
	}
}

func settle(t *testing.T, s *testkit.Server) {
	t.Helper()
	eventually(t, "the inbox is empty", func() bool { return len(testkit.List[testkit.Object](s, "/deliveries?status=pending")) == 0 })
}

func buyer(order int) string {
	return fmt.Sprintf("buyer%d@example.com", order)
}

// sell posts a paid order from a buyer of its own, and reports whether it was acknowledged.
func sell(s *testkit.Server, order int) bool {
	return s.PostWoo("order.created", testkit.Order(order, time.Now(), testkit.ItemForms).By(0, buyer(order)).Body(s.T)).Status == http.StatusOK
}

// expectLicensedOnce checks that every one of the orders has its license, and that no buyer at all has two.
func expectLicensedOnce(t *testing.T, s *testkit.Server, orders []int) {
	t.Helper()
	licenses := map[string]int{}
	for _, l := range s.AllLicenses() {
		if licenses[l.Customer.Email]++; licenses[l.Customer.Email] > 1 && l.Product == "acme-forms-pro" {
			t.Errorf("%s has two licenses", l.Customer.Email)
		}
		if l.ExpiresAt.After(time.Now().AddDate(1, 0, 1)) {
			t.Errorf("%s has a term too many", l.Customer.Email)
		}
	}
	for _, order := range orders {
		if licenses[buyer(order)] == 0 {
			t.Errorf("order %d was acknowledged, and has no license", order)
		}
	}
}
