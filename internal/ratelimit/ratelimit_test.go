package ratelimit

import (
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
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

func TestAnAllowanceRefillsEvenlyAndOnlyToTheBrim(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limiter := New[int](120, time.Minute)
		for _, c := range []struct {
			pause time.Duration
			want  int
		}{{0, 120}, {499 * time.Millisecond, 0}, {time.Millisecond, 1}, {10 * time.Second, 20}, {time.Hour, 120}} {
			time.Sleep(c.pause)
			allowed := 0
			for range 200 {
				if _, ok := limiter.Allow(1); ok {
					allowed++
				}
			}
			if allowed != c.want {
				t.Errorf("after %v, %d requests passed, want %d", c.pause, allowed, c.want)
			}
		}
	})
}

func TestAFloodOfKeysStaysWithinTheBoundAndFreesNoBusyKey(t *testing.T) {
	limiter := New[int](1, year)
	const busy = -1
	limiter.Allow(busy)
	for key := range 3 * maxKeys {
		limiter.Allow(key)
		if key%(maxKeys/2) > 0 {
			continue
		}
		if _, ok := limiter.Allow(busy); ok {
			t.Fatalf("after %d other keys, the busy one passed", key)
		}
	}
	if size := len(limiter.young) + len(limiter.old); size > 2*maxKeys {
		t.Errorf("%d keys are kept, want at most %d", size, 2*maxKeys)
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
