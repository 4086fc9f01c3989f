// Package testdb gives each test a fresh, empty database, on SQLite and on a private MariaDB server.
package testdb

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
)

const secret = "a-secret-for-tests-0123456789-0123456789"

// shared is the one server of this test process. Starting one for each test would take too long.
var shared struct {
	underMain bool
	durable   bool
	once      sync.Once
	server    *server
	err       error
}

// Durable puts the private server on disk with its default settings, for benchmarks. Call it before Main.
func Durable() {
	shared.durable = true
}

// Main is a TestMain: it runs the tests, stops the private server and exits.
func Main(m *testing.M) {
	shared.underMain = true
	code := m.Run()
	if shared.server != nil {
		shared.server.stop()
	}
	os.Exit(code)
}

// Each runs test in the subtests "sqlite" and "mariadb", with the settings of a fresh database.
func Each(t *testing.T, test func(t *testing.T, env map[string]string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("mariadb", func(t *testing.T) { test(t, MariaDB(t)) })
}

// SQLite returns the settings of a fresh SQLite database, for config.Parse or a child process.
func SQLite(t testing.TB) map[string]string {
	t.Helper()
	return map[string]string{"KEYBRIDGE_DATA_DIR": t.TempDir(), "KEYBRIDGE_SECRET": secret}
}

// MariaDB returns the settings of a fresh MariaDB database, which is dropped when the test ends.
func MariaDB(t testing.TB) map[string]string {
	t.Helper()
	return sharedServer(t).database(t)
}

func (s *server) database(t testing.TB) map[string]string {
	t.Helper()
	name := "test_" + strings.ToLower(rand.Text())
	if _, err := s.db.Exec("CREATE DATABASE " + name); err != nil {
		t.Fatalf("create a test database: %v", err)
	}
	t.Cleanup(func() {
		if err := s.drop(name); err != nil {
			t.Errorf("drop the test database: %v", err)
		}
	})
	address := url.URL{Scheme: "mysql", User: url.UserPassword(user, s.password), Host: s.addr, Path: name}
	env := SQLite(t)
	env["KEYBRIDGE_DATABASE_URL"] = address.String()
	return env
}

// Missing skips a test that needs a program which is not installed. With CI=true it fails the test instead.
func Missing(t testing.TB, what string) {
	t.Helper()
	if ci, _ := strconv.ParseBool(os.Getenv("CI")); ci {
		t.Fatalf("%s is not installed, and with CI=true this test may not be skipped", what)
	} else {
		t.Skipf("%s is not installed", what)
	}
}

func needPrograms(t testing.TB) {
	t.Helper()
	for _, program := range []string{chosen().daemon, chosen().installer} {
		if find(program) == "" {
			Missing(t, fmt.Sprintf("%s (package mariadb-server)", program))
		}
	}
}

func sharedServer(t testing.TB) *server {
	t.Helper()
	if !shared.underMain {
		t.Fatal("this package needs: func TestMain(m *testing.M) { testdb.Main(m) }")
	}
	needPrograms(t)
	shared.once.Do(func() { shared.server, shared.err = start() })
	if shared.err != nil {
		t.Fatalf("start a private MariaDB server: %v", shared.err)
	}
	return shared.server
}
