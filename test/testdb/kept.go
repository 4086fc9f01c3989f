package testdb

import (
	"net/url"
	"os"
	"testing"
	"time"
)

// Kept returns the settings of a database whose files stay in dir from one run to the next. kind is "sqlite" or "mariadb".
func Kept(t testing.TB, kind, dir string) map[string]string {
	t.Helper()
	env := SQLite(t)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	if kind == "sqlite" {
		env["KEYBRIDGE_DATA_DIR"] = dir
		return env
	}
	needPrograms(t)
	s, err := startOn(dir)
	if err != nil {
		t.Fatalf("start a private MariaDB server: %v", err)
	}
	t.Cleanup(s.shutDown)
	Host{s}.Exec(t, "CREATE DATABASE IF NOT EXISTS kept")
	env["KEYBRIDGE_DATABASE_URL"] = (&url.URL{Scheme: "mysql", User: url.UserPassword(user, s.password), Host: s.addr, Path: "kept"}).String()
	return env
}

// shutDown is stop for a server whose next start should not begin with a recovery.
func (s *server) shutDown() {
	if _, err := s.db.Exec("SHUTDOWN"); err == nil {
		select {
		case <-s.exited:
		case <-time.After(time.Minute):
		}
	}
	s.stop()
}
