package models

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/test/testdb"
)

func everyModel() []any {
	return []any{
		&Note{}, &Counter{}, &Lease{}, &Product{}, &Plan{}, &Customer{}, &Entitlement{}, &License{}, &Hold{}, &Activation{},
		&Batch{}, &BatchItem{}, &Gift{}, &DealKey{},
		&Event{}, &Trial{}, &Alert{}, &Delivery{}, &Fact{}, &Mention{}, &Purchase{}, &Payment{},
		&OrderNote{}, &Tally{}, &Word{}, &Report{}, &Tie{}, &RetiredKey{}, &Pass{}, &Mail{}, &MailState{}, &MailTerm{}, &Reminder{}, &MailedAlert{},
		&Brand{}, &Translation{}, &MailTemplate{}, &CustomerLanguage{},
		&WebhookEndpoint{}, &WebhookMessage{}, &Release{}, &Download{}, &Image{}, &CustomerNote{}, &SentMail{}, &Import{},
		&RefusedSite{}, &Suspect{}, &Move{}, &Token{}, &OtherKey{}, &ItemName{}, &Credential{},
	}
}

func column(t *testing.T, db *DB, query string) []string {
	t.Helper()
	var values []string
	must(t, db.Read(t.Context()).Raw(query).Scan(&values).Error)
	slices.Sort(values)
	return values
}

// columnsOf lists "table.column" for the whole database, and says whether each takes NULL.
func columnsOf(t *testing.T, db *DB) map[string]bool {
	t.Helper()
	query := map[string]string{
		"sqlite": `SELECT m.name || '.' || c.name || ' ' || (NOT c."notnull" AND NOT c.pk)
			FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table' AND m.name <> 'sqlite_sequence'`,
		"mysql": `SELECT CONCAT(table_name, '.', column_name, ' ', is_nullable = 'YES')
			FROM information_schema.columns WHERE table_schema = DATABASE()`,
	}
	columns := map[string]bool{}
	for _, line := range column(t, db, query[db.dialect.name]) {
		if name, nullable, _ := strings.Cut(line, " "); !strings.HasPrefix(name, "kb_migrations.") {
			columns[name] = nullable == "1"
		}
	}
	return columns
}

// indexesOf lists each column of each index: table, index, uniqueness, position and column.
func indexesOf(t *testing.T, db *DB) []string {
	t.Helper()
	return column(t, db, map[string]string{
		"sqlite": `SELECT m.name || ' ' || i.name || ' ' || i."unique" || ' ' || (c.seqno + 1) || ' ' || c.name
			FROM sqlite_master m, pragma_index_list(m.name) i, pragma_index_info(i.name) c WHERE m.type = 'table' AND i.origin = 'c'`,
		"mysql": `SELECT CONCAT_WS(' ', table_name, index_name, non_unique = 0, seq_in_index, column_name)
			FROM information_schema.statistics WHERE table_schema = DATABASE() AND index_name <> 'PRIMARY'`,
	}[db.dialect.name])
}

func wantModels(t *testing.T, db *DB) {
	t.Helper()
	columns := columnsOf(t, db)
	for _, model := range everyModel() {
		statement := gorm.Statement{DB: db.reader}
		must(t, statement.Parse(model))
		if !strings.HasPrefix(statement.Table, "kb_") {
			t.Errorf("%s could clash with a table of WordPress", statement.Table)
		}
		for _, field := range statement.Schema.Fields {
			name := statement.Table + "." + field.DBName
			nullable, exists := columns[name]
			kind := field.FieldType.Kind().String()
			if !exists || kind != "slice" && nullable != (kind == "ptr") {
				t.Errorf("%s is a %s; its column exists: %t, takes NULL: %t", name, field.FieldType, exists, nullable)
			}
			delete(columns, name)
		}
	}
	if len(columns) > 0 {
		t.Errorf("no model has %v", slices.Sorted(maps.Keys(columns)))
	}
}

func TestBothDatabasesHaveTheSameColumnsAndIndexes(t *testing.T) {
	maria, lite := open(t, testdb.MariaDB(t)), open(t, testdb.SQLite(t))
	if a, b := columnsOf(t, lite), columnsOf(t, maria); !maps.Equal(a, b) {
		t.Errorf("SQLite:  %v\nMariaDB: %v", a, b)
	}
	if a, b := indexesOf(t, lite), indexesOf(t, maria); len(a) == 0 || !slices.Equal(a, b) {
		t.Errorf("SQLite:  %q\nMariaDB: %q", a, b)
	}
	odd := column(t, maria, `SELECT table_name FROM information_schema.tables
		WHERE table_schema = DATABASE() AND (engine <> 'InnoDB' OR table_collation <> 'utf8mb4_bin')`)
	if len(odd) > 0 {
		t.Errorf("%v are not InnoDB with utf8mb4_bin", odd)
	}
}

func TestNodesThatStartTogetherMigrateOnceToWhatTheModelsNeed(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		env["KEYBRIDGE_DATABASE_MAX_CONNECTIONS"] = "1"
		settings := settingsOf(t, env)
		together(t, 4, func(int) error {
			db, err := Open(t.Context(), settings)
			if err != nil {
				return err
			}
			return db.Close()
		})
		db := open(t, env)
		wantModels(t, db)
		if twice := column(t, db, "SELECT version_id FROM kb_migrations GROUP BY version_id HAVING COUNT(*) > 1"); len(twice) > 0 {
			t.Errorf("versions %v were applied twice", twice)
		}

		execute(t, db, "INSERT INTO kb_migrations (version_id, is_applied) VALUES (9999, TRUE)")
		if _, err := Open(t.Context(), settings); !strings.Contains(fmt.Sprint(err), "newer Keybridge") {
			t.Errorf("a newer database gives %v", err)
		}
	})
}

func TestAMigrationThatWasCutOffRunsAgainOnMariaDB(t *testing.T) {
	env := testdb.MariaDB(t)
	db := open(t, env)
	create(t, db, &Counter{Name: "kept", Value: 7})
	for name, undo := range map[string][]string{
		"before its first version was noted": {"DELETE FROM kb_migrations", "DROP TABLE kb_notes, kb_payments"},
		"halfway":                            {"DELETE FROM kb_migrations WHERE version_id > 0", "DROP TABLE kb_purchases, kb_payments"},
		"after its last statement":           {"DELETE FROM kb_migrations WHERE version_id > 0"},
	} {
		t.Run(name, func(t *testing.T) {
			for _, statement := range undo {
				execute(t, db, statement)
			}
			execute(t, db, "REPLACE INTO kb_leases VALUES ('migrate', 'a dead node', 1)")
			wantModels(t, open(t, env))
			wantCounter(t, db, "kept", 7)
		})
	}
}

func TestAPreReleaseThatWasStoredAsStableBecomesABeta(t *testing.T) {
	for dialect, env := range map[string]map[string]string{"sqlite": testdb.SQLite(t), "mysql": testdb.MariaDB(t)} {
		db := open(t, env)
		for _, version := range []string{"1.0", "2.0-Pre", "2.0-premium", "2.0prerelease2", "2.0-express"} {
			create(t, db, &Release{Version: version, VersionKey: version, Images: map[string]string{}, PublishedAt: time.Now()})
		}
		source, err := migrations.ReadFile("migrations/" + dialect + "/0013_rollouts.sql")
		must(t, err)
		statements := strings.Split(string(source), ";")
		execute(t, db, statements[len(statements)-2])
		if betas := column(t, db, "SELECT version FROM kb_releases WHERE beta ORDER BY id"); !slices.Equal(betas, []string{"2.0-Pre", "2.0prerelease2"}) {
			t.Errorf("%s: the betas are %q", dialect, betas)
		}
	}
}
