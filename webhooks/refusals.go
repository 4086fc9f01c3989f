package webhooks

import (
	"net/http"
	"strings"
	"sync"
	"time"
)

// refusals is a run of a store's deliveries that failed their signature, with no signed one in between.
type refusals struct {
	Count       int
	First, Last time.Time
	Reason      string // in our own words, never the sender's
	After       int64  // the store's newest delivery when the run began
	Alerted     bool
}

func (r refusals) plus(more refusals) refusals {
	if r.Count == 0 {
		r.First = more.First
	}
	r.Count, r.Last, r.Reason = r.Count+more.Count, more.Last, more.Reason
	return r
}

// tally counts refusals in memory, because anyone can cause one.
type tally struct {
	mu      sync.Mutex
	byStore map[string]refusals
}

// add leaves out a request that does not even claim to be signed, as a scanner's.
func (t *tally) add(store string, header http.Header, reason error, now time.Time) {
	if !claimsSignature(header) {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byStore == nil {
		t.byStore = map[string]refusals{}
	}
	t.byStore[store] = t.byStore[store].plus(refusals{Count: 1, First: now, Last: now, Reason: reason.Error()})
}

// take gives a store's refusals, and forgets them.
func (t *tally) take(store string) refusals {
	t.mu.Lock()
	defer t.mu.Unlock()
	taken := t.byStore[store]
	delete(t.byStore, store)
	return taken
}

func claimsSignature(header http.Header) bool {
	for name := range header {
		if strings.HasSuffix(name, "-Signature") {
			return true
		}
	}
	return false
}
