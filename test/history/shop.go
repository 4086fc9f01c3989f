package history

import (
	"math/rand/v2"
	"testing"

	"keybridge/billing"
	"keybridge/test/testkit"
)

// Shop is a server that sells through WooCommerce and Stripe, with a stand-in for each.
type Shop struct {
	*testkit.StripeShop
	Store *testkit.WooShop
}

// Open starts a server on the empty database that env describes. The seed decides for which
// stores it has API credentials, and the version of Stripe's events.
func Open(t testing.TB, env map[string]string, seed uint64, settings ...string) *Shop {
	t.Helper()
	d, store := dice{rand.New(rand.NewPCG(seed, 0))}, testkit.NewWooShop(t)
	var credentials []string
	if d.chance(55) {
		credentials = store.Settings()
	}
	if d.chance(60) {
		credentials = append(credentials, "STRIPE_API_KEY="+testkit.StripeKey)
	}
	shape := testkit.NewShape
	if d.chance(40) {
		shape = testkit.OldShape
	}
	s := &Shop{StripeShop: testkit.NewStripeShop(t, env, shape, append(credentials, settings...)...), Store: store}
	// Otherwise the first sync would read from the real time at which the server was opened.
	s.syncStores(false)
	return s
}

func (s *Shop) syncStores(all bool) {
	for _, store := range s.OnlineStores() {
		_, err := s.Sync(s.T.Context(), store, all, billing.Progress{})
		s.Must(err)
	}
}
