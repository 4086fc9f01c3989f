//go:build unix

// These tests buy from a real WooCommerce shop in Chromium, with the real binary beside it, on loopback.
//
// KEYBRIDGE_TEST_SHOP names a WordPress folder that has the plugins woocommerce and woocommerce-subscriptions, and the
// themes twentytwentyfive and twentytwentyone. The tests only read it, and are skipped without it.
// KEYBRIDGE_TEST_SCREENSHOTS may name a folder for pictures of the pages.
package shop_test

import (
	"testing"
	"time"

	"keybridge/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// patience is how long a test waits for a page or for a job.
const patience = 20 * time.Second

// eventually waits until the condition holds.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}
