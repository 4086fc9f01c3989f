package testdb

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"
	"testing"
)

// Host is a server whose accounts, and perhaps whose global settings, a test sets up as a hosting company would.
type Host struct {
	server *server
}

// SharedHost is the server of this test process. Its global settings must stay as they are.
func SharedHost(t testing.TB) Host {
	t.Helper()
	return Host{sharedServer(t)}
}

// OwnHost starts a server with more options for one test, which may change its global settings.
func OwnHost(t testing.TB, options ...string) Host {
	t.Helper()
	needPrograms(t)
	s, err := start(options...)
	if err != nil {
		t.Fatalf("start a private MariaDB server: %v", err)
	}
	t.Cleanup(s.stop)
	return Host{s}
}

// Exec runs statements as the server's admin.
func (h Host) Exec(t testing.TB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if _, err := h.server.db.Exec(statement); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

// Account returns the settings of a fresh database, for a new user with just the grants that the manual names.
// The user and the database are both called name. With 0 connections the user has no limit.
func (h Host) Account(t testing.TB, connections int) (env map[string]string, name string) {
	t.Helper()
	env = h.server.database(t)
	address, err := url.Parse(env["KEYBRIDGE_DATABASE_URL"])
	if err != nil {
		t.Fatal(err)
	}
	name, password := strings.TrimPrefix(address.Path, "/"), rand.Text()
	h.Exec(t,
		fmt.Sprintf("CREATE USER %s@'127.0.0.1' IDENTIFIED BY '%s' WITH MAX_USER_CONNECTIONS %d", name, password, connections),
		fmt.Sprintf("GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, INDEX ON %[1]s.* TO %[1]s@'127.0.0.1'", name),
	)
	address.User = url.UserPassword(name, password)
	env["KEYBRIDGE_DATABASE_URL"] = address.String()
	return env, name
}
