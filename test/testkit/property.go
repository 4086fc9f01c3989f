package testkit

import (
	"flag"
	"strconv"
	"sync"
	"testing"

	"pgregory.net/rapid"
)

// rapidFlags guards the process-wide flags, which are the only way to configure rapid.
var rapidFlags sync.Mutex

// Check tests a property on the same generated cases at every run, and writes no fail files.
// To explore other cases, pass -rapid.seed (0 is random) and -rapid.checks to go test.
func Check(t *testing.T, checks int, prop func(*rapid.T)) {
	t.Helper()
	rapidFlags.Lock()
	defer rapidFlags.Unlock()
	values := map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(checks), "rapid.nofailfile": "true"}
	flag.Visit(func(given *flag.Flag) { delete(values, given.Name) })
	for name, value := range values {
		// Unlike flag.Set, this does not make the flag count as given in the next call.
		if err := flag.Lookup(name).Value.Set(value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, prop)
}
