package ratelimit

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A period this long refills nothing while a test runs.
const year = 365 * 24 * time.Hour

func TestAnAllowanceIsSpentOnceHoweverManyAskAtOnce(t *testing.T) {
	limiter := New[string](10, year)
	var allowed atomic.Int64
	var group sync.WaitGroup
	for range 64 {
		group.Go(func() {
			if _, ok := limiter.Allow("busy"); ok {
				allowed.Add(1)
			}
		})
	}
	group.Wait()
	if allowed.Load() != 10 {
		t.Errorf("allowed %d requests, want 10", allowed.Load())
	}
	if _, ok := limiter.Allow("quiet"); !ok {
		t.Error("another key was refused")
	}
}

func TestRefusedRequestsDoNotLengthenTheWait(t *testing.T) {
	limiter := New[int](2, year)
	limiter.Allow(1)
	limiter.Allow(1)
	for range 100 {
		if wait, ok := limiter.Allow(1); ok || wait.Round(24*time.Hour/2) != year/2 {
			t.Fatalf("got %v, %v; want a refusal for half the period", wait, ok)
		}
	}
}

func TestAFloodOfKeysStaysWithinTheBound(t *testing.T) {
	limiter := New[int](1, year)
	for key := range maxKeys + 5000 {
		limiter.Allow(key)
	}
	limiter.buckets.CleanUp()
	if size := limiter.buckets.EstimatedSize(); size > maxKeys {
		t.Errorf("%d keys are kept, want at most %d", size, maxKeys)
	}
}

func TestWhichAddressesCountAsOne(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"192.0.2.1", "192.0.2.2", false},
		{"192.0.2.1", "::ffff:192.0.2.1", true},
		{"::ffff:192.0.2.1", "::ffff:192.0.2.2", false},
		{"2001:db8:0:1::1", "2001:db8:0:1:ffff::2", true},
		{"2001:db8:0:1::1", "2001:db8:0:2::1", false},
		{"fe80::1%eth0", "fe80::2", true},
		{"", "nonsense", true},
	} {
		if same := Network(c.a) == Network(c.b); same != c.same {
			t.Errorf("%q and %q count as one: %v, want %v", c.a, c.b, same, c.same)
		}
	}
}
