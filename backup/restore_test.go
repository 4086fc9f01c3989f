package backup_test

import (
	"bytes"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/cmd/keybridge/app"
	"keybridge/models"
	"keybridge/test/history"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// reopen starts a server with the settings and the time of another, on a restored database. It applies no catalog.
func reopen(t *testing.T, like *testkit.Server, on env) *testkit.Server {
	s := &testkit.Server{T: t, Env: maps.Clone(like.Env)}
	delete(s.Env, "KEYBRIDGE_DATABASE_URL")
	maps.Copy(s.Env, on)
	var err error
	s.App, err = app.Open(t.Context(), settingsOf(t, s.Env))
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	s.Clock.Set(like.Now())
	s.Handler, err = s.App.Handler(t.Context(), true)
	must(t, err)
	return s
}

// answers asks the admin API for all that it can show.
func answers(s *testkit.Server) map[string]string {
	all := map[string]string{}
	pages := []string{"/overview", "/catalog", "/export"}
	lists := []string{"/licenses", "/deliveries", "/alerts", "/webhook-endpoints", "/webhook-endpoints/1/messages", "/products/acme-forms-pro/releases"}
	for _, l := range s.AllLicenses() {
		pages = append(pages, fmt.Sprint("/licenses/", l.ID))
		for _, part := range []string{"activations", "events", "payments", "purchases", "downloads"} {
			lists = append(lists, fmt.Sprintf("/licenses/%d/%s", l.ID, part))
		}
	}
	for _, path := range pages {
		all[path] = string(s.Admin(http.MethodGet, path, nil).Want(http.StatusOK).Body)
	}
	for _, path := range lists {
		all[path] = fmt.Sprint(testkit.List[testkit.Object](s, path))
	}
	return all
}

func download(s *testkit.Server, key string) []byte {
	link := s.Request(http.MethodGet, "/v1/licenses/"+key+"/download?product=acme-forms-pro&domain=example.com", nil).Want(http.StatusOK)
	return s.Request(http.MethodGet, link.Object()["url"].(string), nil).Want(http.StatusOK).Body
}

func addEndpoint(s *testkit.Server) string {
	return fmt.Sprint(s.Admin(http.MethodPost, "/webhook-endpoints", testkit.Object{"url": "http://127.0.0.1:9/"}).Want(http.StatusCreated).Object()["id"])
}

func TestAllFourDirectionsGiveTheSameAnswers(t *testing.T) {
	for from, source := range kinds() {
		for seed := range uint64(2) {
			t.Run(fmt.Sprint("seed ", seed+1, " from ", from), func(t *testing.T) {
				t.Parallel()
				shop := history.Open(t, source(t), seed+1)
				history.Play(shop, seed+1, history.Hooks{})
				old := shop.Server
				addEndpoint(old)
				old.Admin(http.MethodDelete, "/webhook-endpoints/"+addEndpoint(old), nil)
				key := old.Issue("acme-forms-pro", "standard", testkit.Object{"name": `Zoë 🎉 "\N" NULL`}).Key
				old.Activate(key, "example.com").Want(http.StatusCreated)
				old.Publish("acme-forms-pro", "1.0.0")
				zip := download(old, key)
				must(t, old.Outgoing.Queue(t.Context()))
				archive, rows, want := backUp(t, old.Env), contents(t, old.Env), answers(old)

				for to, target := range kinds() {
					t.Run("to "+to, func(t *testing.T) {
						into := target(t)
						must(t, restore(t, into, archive))
						expectSame(t, contents(t, into), rows)
						s := reopen(t, old, into)
						expectSame(t, answers(s), want)
						s.ExpectVerdict(key, "example.com", "valid")
						if !bytes.Equal(download(s, key), zip) {
							t.Error("the release's file has changed")
						}
						if id := addEndpoint(s); id != "3" {
							t.Errorf("a new endpoint got the id %s, after 2 was deleted", id)
						}
					})
				}
			})
		}
	}
}

func TestOddValuesComeThroughBothDatabases(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	everyByte := make([]byte, 3<<20)
	for i := range everyByte {
		everyByte[i] = byte(i)
	}
	for i, body := range [][]byte{nil, {}, everyByte} {
		s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error {
			return tx.Create(&models.Delivery{Body: body, Topic: "\t\n\x00'\\?😀", About: "NULL", DueMs: -1 << 63, Attempts: i,
				QueuedAt: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC)}).Error
		}))
	}
	execute(s, "INSERT INTO kb_notes (name, value) VALUES ('case', ''), ('CASE', '007 '), (?, '1e3')", strings.Repeat("😀", 64))
	from, want := s.Env, contents(t, s.Env)
	for _, into := range []env{testdb.MariaDB(t), testdb.SQLite(t)} {
		must(t, restore(t, into, backUp(t, from)))
		expectSame(t, contents(t, into), want)
		from = into
	}
}

func TestWhatMySQLCannotHoldIsNamed(t *testing.T) {
	t.Parallel()
	s := smallShop(t, testdb.SQLite(t))
	target := testkit.On(t, testdb.MariaDB(t))
	before := contents(t, target.Env)
	for name, want := range map[string]string{
		strings.Repeat("é", 256):        `kb_customers.name where id is "1": it has 256 characters, and the column takes 255`,
		"Al" + strings.Repeat(" ", 254): "it has 256 characters",
		"Ren\xe9":                       "it is not UTF-8",
	} {
		execute(s, "UPDATE kb_customers SET name = ?", name)
		archive, sqlite := backUp(t, s.Env), testdb.SQLite(t)
		expectError(t, restore(t, target.Env, archive), want)
		expectSame(t, contents(t, target.Env), before)
		must(t, restore(t, sqlite, archive))
		expectSame(t, contents(t, sqlite), contents(t, s.Env))
	}

	execute(s, "UPDATE kb_customers SET name = ''")
	sound := backUp(t, s.Env)
	execute(s, "INSERT INTO kb_ties (ref, license_id) VALUES ('a', 1), ('a ', 1)")
	expectError(t, restore(t, target.Env, backUp(t, s.Env)), "kb_ties has two rows that MySQL takes for one")
	_, err := app.Open(t.Context(), target.Settings)
	expectError(t, err, "has not finished")
	must(t, restore(t, target.Env, sound))
	reopen(t, s, target.Env).ExpectVerdict(s.License(1).Key, "example.com", "valid")
}

func TestARefusedRestoreCreatesNothing(t *testing.T) {
	t.Parallel()
	archive := backUp(t, smallShop(t, testdb.SQLite(t)).Env)
	refused := func(archive []byte, secret, want string) {
		t.Helper()
		dir := filepath.Join(t.TempDir(), "data")
		expectError(t, restore(t, env{"KEYBRIDGE_DATA_DIR": dir, "KEYBRIDGE_SECRET": secret}, archive), want)
		if left, _ := os.ReadDir(filepath.Dir(dir)); len(left) > 0 {
			t.Fatalf("%q left %v", want, left)
		}
	}
	secret := testdb.SQLite(t)["KEYBRIDGE_SECRET"]
	refused(archive, "", "a backup does not hold its secret")
	refused(archive, strings.Repeat("x", 32), "the secret does not fit")
	refused(nil, secret, "this is no Keybridge backup")
	refused(testkit.PluginZip("acme-seo", "1.0.0").Bytes(), secret, "this is no Keybridge backup")
	refused(append(slices.Clone(archive), '\n'), secret, "the backup is damaged")
	for at := len(archive) - 1; at > 50; at -= 61 {
		changed := slices.Clone(archive)
		changed[at] ^= 1
		refused(changed, secret, "the backup is damaged")
		refused(archive[:at], secret, "the backup is damaged")
	}
	refused(repack(t, archive, `"format":1`, `"format":2`), secret, "the backup has format 2, and this Keybridge knows only 1; run a newer")
	refused(repack(t, archive, `"schema":`, `"schema":90`), secret, "run a newer Keybridge")
	refused(repack(t, archive, `"key_mask"`, `"other"`), secret, "kb_licenses does not have the columns")
	refused(repack(t, archive, "tables/kb_holds", "holds"), secret, "tables/kb_holds is missing")
	for _, outside := range []string{"../", "releases/../../", "/releases/", "other/"} {
		refused(repack(t, archive, "releases/", outside), secret, "is not in the folder of releases")
	}
}

func TestADatabaseWithLicensesIsLeftAsItIs(t *testing.T) {
	archive := backUp(t, smallShop(t, testdb.SQLite(t)).Env)
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		s.Issue("acme-seo", "personal")
		before := contents(t, s.Env)
		expectError(t, restore(t, s.Env, archive), "the database holds licenses")
		expectSame(t, contents(t, s.Env), before)
		if _, err := os.Stat(filepath.Join(s.Settings.DataDir, "releases")); err == nil {
			t.Error("release files were written")
		}
	})
}

func TestADamagedDatabaseIsLeftAsItIs(t *testing.T) {
	into, junk := testdb.SQLite(t), bytes.Repeat([]byte("junk"), 2000)
	path := filepath.Join(into["KEYBRIDGE_DATA_DIR"], models.SQLiteFile)
	must(t, os.WriteFile(path, junk, 0o600))
	expectError(t, restore(t, into, backUp(t, testkit.New(t).Env)), "keybridge.db is damaged, and may still hold licenses; move it")
	if now, err := os.ReadFile(path); err != nil || !bytes.Equal(now, junk) {
		t.Errorf("the file has changed: %v", err)
	}
}

func TestADatabaseWithoutLicensesIsReplacedAndOtherTablesStay(t *testing.T) {
	testdb.Each(t, func(t *testing.T, into env) {
		old := smallShop(t, testdb.SQLite(t))
		want := contents(t, old.Env)
		const session = "INSERT INTO kb_passes (token_hash, realm, is_link, subject, proof, expires_at) VALUES (x'01', 'admin', 0, '', '', '2030-01-01')"
		execute(old, session)

		target := testkit.On(t, into, "SECRET="+strings.Repeat("another", 5))
		target.Send(testkit.Order(7, testkit.Day(0), 555))
		execute(target, session)
		for _, s := range []*testkit.Server{old, target} {
			execute(s, "CREATE TABLE kb_posts (title TEXT)") // of a WordPress with that prefix
			execute(s, "INSERT INTO kb_posts VALUES (?)", s.Settings.DataDir)
		}
		must(t, restore(t, into, backUp(t, old.Env)))
		expectSame(t, contents(t, into), want)
		var titles []string
		must(t, target.DB.Read(t.Context()).Raw("SELECT title FROM kb_posts").Scan(&titles).Error)
		if !slices.Equal(titles, []string{target.Settings.DataDir}) {
			t.Errorf("the stranger's table holds %q", titles)
		}
	})
}

func TestOneConnectionIsEnough(t *testing.T) {
	t.Parallel()
	old := smallShop(t, testdb.SQLite(t))
	host, _ := testdb.SharedHost(t).Account(t, 1)
	must(t, restore(t, host, backUp(t, old.Env)))
	back := testdb.SQLite(t)
	must(t, restore(t, back, backUp(t, host)))
	expectSame(t, contents(t, back), contents(t, old.Env))
}

// A backup takes its tables and columns from SQLite's migrations, so it would miss what only MySQL has.
func TestMySQLHasNothingThatABackupMisses(t *testing.T) {
	s := testkit.On(t, testdb.MariaDB(t))
	var have, known []string
	must(t, s.DB.Read(t.Context()).Raw(`SELECT CONCAT(table_name, '.', column_name) FROM information_schema.columns
		WHERE table_schema = DATABASE() AND table_name NOT IN ('kb_leases', 'kb_migrations')`).Scan(&have).Error)
	must(t, models.ReadSnapshot(t.Context(), s.Settings, func(snapshot *models.Snapshot) error {
		for _, table := range snapshot.Tables {
			for _, column := range table.Columns {
				known = append(known, table.Name+"."+column)
			}
		}
		return nil
	}))
	slices.Sort(have)
	if slices.Sort(known); !slices.Equal(have, known) {
		t.Errorf("MySQL has\n%v\nand a backup\n%v", have, known)
	}
}
