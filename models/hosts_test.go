package models

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"

	"gorm.io/gorm"

	"keybridge/test/testdb"
)

func count(ctx context.Context, db *DB, name string) error {
	return db.Write(ctx, func(tx *gorm.DB) error { return Count(tx, name) })
}

func TestProcessesShareALowConnectionLimit(t *testing.T) {
	for _, limit := range []int{1, 2, 5} {
		t.Run(fmt.Sprint(limit), func(t *testing.T) {
			t.Parallel()
			env, _ := testdb.SharedHost(t).Account(t, limit)
			server := open(t, env)

			// The server is never idle, and holds a lease, while a command starts and works.
			ctx, stop := context.WithCancel(t.Context())
			var busy sync.WaitGroup
			defer busy.Wait()
			defer stop()
			for i := range 8 {
				busy.Go(func() {
					for ctx.Err() == nil {
						if _, err := server.WithLease(t.Context(), fmt.Sprint("job ", i), server.Ping); err != nil {
							t.Errorf("the server: %v", err)
							return
						}
					}
				})
			}
			command := open(t, env)
			together(t, 20, func(int) error { return count(t.Context(), command, "sold") })
			wantCounter(t, server, "sold", 20)
		})
	}
}

func TestAConnectionThatSomethingElseHoldsIsWaitedFor(t *testing.T) {
	t.Parallel()
	env, _ := testdb.SharedHost(t).Account(t, 12)
	db, other := open(t, env), open(t, env)
	for range 11 {
		conn, err := other.pools[0].Conn(t.Context())
		must(t, err)
		defer func() { must(t, conn.Close()) }()
	}
	together(t, 30, func(int) error { return count(t.Context(), db, "sold") })
	wantCounter(t, db, "sold", 30)
}

func TestAHostWithOddDefaults(t *testing.T) {
	t.Parallel()
	host := testdb.OwnHost(t, "--log-bin=bin", "--server-id=1", "--binlog-format=STATEMENT", "--transaction-isolation=READ-UNCOMMITTED",
		"--default-storage-engine=MyISAM", "--sql-mode=ANSI,NO_BACKSLASH_ESCAPES",
		"--init-connect=SET NAMES latin1, autocommit = 0, completion_type = 1, wait_timeout = 1, sql_safe_updates = 1, sql_select_limit = 1, max_join_size = 1")
	older, _ := host.Account(t, 0)
	olderDB := open(t, older)
	host.Exec(t, "SET GLOBAL innodb_default_row_format = compact")
	wantDynamicRows := func(t *testing.T, db *DB) {
		t.Helper()
		wantModels(t, db)
		odd := column(t, db, `SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE()
			AND (engine <> 'InnoDB' OR LOWER(create_options) NOT LIKE '%row_format=dynamic%')`)
		if got := strings.Join(odd, " "); got != "kb_leases kb_migrations" {
			t.Errorf("the tables without dynamic rows are %s", got)
		}
	}

	t.Run("a new database behaves as any other", func(t *testing.T) {
		env, _ := host.Account(t, 0)
		db := open(t, env)
		wantDynamicRows(t, db)
		for _, test := range []func(*testing.T, *DB){timesStayUTC, textAndBytesComeBack, failureLeavesNothing, noCountIsLost, firstNoteStands, pagesGiveEveryRow, prefixIsNoPattern} {
			test(t, db)
		}
		if !db.LogsStatements() {
			t.Error("statement logging went unnoticed")
		}
		if got := column(t, db, "SELECT CONCAT(@@wait_timeout, ' ', CHAR_LENGTH('🎉'))"); got[0] != "3600 1" {
			t.Errorf("the timeout and the length of a character are %s", got)
		}
	})

	t.Run("a read sees all that is committed, and nothing else", func(t *testing.T) {
		other := open(t, older)
		for i := range int64(3) {
			must(t, other.Write(t.Context(), func(tx *gorm.DB) error {
				defer wantCounter(t, olderDB, "seen", i)
				return Count(tx, "seen")
			}))
			wantCounter(t, olderDB, "seen", i+1)
			must(t, count(t.Context(), olderDB, "own"))
		}
	})

	t.Run("a database that was left half migrated is finished", func(t *testing.T) {
		env, name := host.Account(t, 0)
		host.Exec(t, "CREATE TABLE "+name+".kb_counters (name VARCHAR(64) NOT NULL PRIMARY KEY, value BIGINT NOT NULL) ENGINE=InnoDB")
		wantDynamicRows(t, open(t, env))
	})

	t.Run("a database from before the default changed is upgraded", func(t *testing.T) {
		env, name := host.Account(t, 0)
		create(t, open(t, env), &Counter{Name: "kept", Value: 7})
		host.Exec(t, "SET GLOBAL innodb_default_row_format = dynamic",
			"ALTER TABLE "+name+".kb_purchases ROW_FORMAT=DEFAULT, DROP COLUMN reference, DROP COLUMN prorated",
			"SET GLOBAL innodb_default_row_format = compact")
		execute(t, open(t, env), "DELETE FROM kb_migrations WHERE version_id >= 12")
		db := open(t, env)
		wantDynamicRows(t, db)
		wantCounter(t, db, "kept", 7)
	})

	t.Run("a server that may only be read is named until it takes writes", func(t *testing.T) {
		host.Exec(t, "SET GLOBAL read_only = ON")
		fresh := open(t, older)
		if err := count(t.Context(), fresh, "sold"); !strings.Contains(fmt.Sprint(err), "turn read_only off") || fresh.WriteFailures() != 1 {
			t.Errorf("a write gives %v, and %d have failed", err, fresh.WriteFailures())
		}
		if fresh.RecheckWrites(t.Context()) == nil || fresh.WriteFault() == nil {
			t.Error("the fault has ended")
		}
		host.Exec(t, "SET GLOBAL read_only = OFF")
		must(t, fresh.RecheckWrites(t.Context()))
		must(t, fresh.WriteFault())
	})

	t.Run("grants are blamed when they are missing", func(t *testing.T) {
		env, name := host.Account(t, 0)
		host.Exec(t, fmt.Sprintf("REVOKE CREATE ON %[1]s.* FROM %[1]s@'127.0.0.1'", name))
		if _, err := Open(t.Context(), settingsOf(t, env)); !strings.Contains(fmt.Sprint(err), "the database user needs") {
			t.Errorf("got %v", err)
		}
	})
}
