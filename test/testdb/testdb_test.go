package testdb

import (
	"database/sql"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"keybridge/config"
)

func TestMain(m *testing.M) { Main(m) }

func open(t *testing.T, env map[string]string) (*sql.DB, string) {
	t.Helper()
	settings, err := config.Parse(env)
	if err != nil {
		t.Fatal(err)
	}
	m := settings.Database.MySQL
	db, err := sql.Open("mysql", fmt.Sprintf("%s:%s@tcp(%s)/%s", m.User, m.Password, m.Addr, m.Name))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db, m.Name
}

func TestEachDatabaseComesWithValidSettings(t *testing.T) {
	Each(t, func(t *testing.T, env map[string]string) {
		settings, err := config.Parse(env)
		if err != nil {
			t.Fatal(err)
		}
		if onMySQL := settings.Database.MySQL != nil; onMySQL != strings.HasSuffix(t.Name(), "/mariadb") {
			t.Errorf("on MySQL: %v", onMySQL)
		}
	})
}

func TestTheServerHasAwkwardDefaults(t *testing.T) {
	db, _ := open(t, MariaDB(t))
	var zone, charset string
	if err := db.QueryRow("SELECT @@time_zone, @@character_set_database").Scan(&zone, &charset); err != nil {
		t.Fatal(err)
	}
	if zone != "+05:30" || charset != "latin1" {
		t.Errorf("zone %s, character set %s", zone, charset)
	}
}

func TestADatabaseIsDroppedEvenWithATransactionLeftOpen(t *testing.T) {
	observer, _ := open(t, MariaDB(t))
	var name string
	t.Run("careless test", func(t *testing.T) {
		var db *sql.DB
		db, name = open(t, MariaDB(t))
		if _, err := db.Exec("CREATE TABLE things (id INT PRIMARY KEY)"); err != nil {
			t.Fatal(err)
		}
		tx, err := db.Begin()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := tx.Exec("INSERT INTO things VALUES (1)"); err != nil {
			t.Fatal(err)
		}
	})
	var left int
	err := observer.QueryRow("SELECT COUNT(*) FROM information_schema.schemata WHERE schema_name = ?", name).Scan(&left)
	if err != nil || left != 0 {
		t.Errorf("databases left: %d, error: %v", left, err)
	}
}

func TestTheServerDiesWithATestThatCrashes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no watchdog")
	}
	s := sharedServer(t)
	if os.Getenv("TESTDB_CRASH") != "" {
		fmt.Println(s.addr, s.dir)
		os.Exit(3)
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "TESTDB_CRASH=1")
	out, _ := child.Output()
	addr, dir, _ := strings.Cut(strings.TrimSpace(string(out)), " ")
	if child.ProcessState.ExitCode() != 3 {
		t.Fatalf("the child did not get as far as crashing: %s", out)
	}
	for giveUp := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if _, err := os.Stat(dir); os.IsNotExist(err) {
			break
		}
		if time.Now().After(giveUp) {
			t.Fatalf("%s was left behind", dir)
		}
	}
	// The port can be bound again only if the server is gone.
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		t.Fatalf("the server still holds its port: %v", err)
	}
	_ = listener.Close()
}

type outcome struct {
	testing.TB
	got string
}

func (o *outcome) Fatalf(string, ...any) { o.got = "failed" }
func (o *outcome) Skipf(string, ...any)  { o.got = "skipped" }

func TestAMissingProgramSkipsExceptInCI(t *testing.T) {
	for ci, want := range map[string]string{"": "skipped", "false": "skipped", "true": "failed"} {
		t.Setenv("CI", ci)
		o := &outcome{TB: t}
		Missing(o, "something")
		if o.got != want {
			t.Errorf("CI=%q: %s, want %s", ci, o.got, want)
		}
	}
}
