package testdb

import (
	"os/exec"
	"strconv"
	"sync"
	"testing"
)

// Stop shuts the private server down until the result is called. No other test may be using it.
func Stop(t testing.TB) (restart func()) {
	t.Helper()
	s := sharedServer(t)
	s.signal(t, "TERM")
	<-s.exited
	s.kill()
	return untilCleanup(t, func() {
		if err := s.run(); err != nil {
			t.Fatalf("restart the private MariaDB server: %v", err)
		}
	})
}

// Freeze makes the private server hang, with its connections open, until the result is called. No other test may be using it.
func Freeze(t testing.TB) (thaw func()) {
	t.Helper()
	s := sharedServer(t)
	s.signal(t, "STOP")
	return untilCleanup(t, func() { s.signal(t, "CONT") })
}

func untilCleanup(t testing.TB, undo func()) func() {
	undo = sync.OnceFunc(undo)
	t.Cleanup(undo)
	return undo
}

func (s *server) signal(t testing.TB, name string) {
	t.Helper()
	if out, err := exec.Command("sh", "-c", `kill -s "$0" "$1"`, name, strconv.Itoa(s.process.Pid)).CombinedOutput(); err != nil {
		t.Fatalf("signal the private MariaDB server: %v: %s", err, out)
	}
}
