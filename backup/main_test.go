package backup_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/backup"
	"keybridge/config"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type env = map[string]string

func kinds() map[string]func(testing.TB) env {
	return map[string]func(testing.TB) env{"sqlite": testdb.SQLite, "mariadb": testdb.MariaDB}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func settingsOf(t *testing.T, from env) config.Settings {
	t.Helper()
	settings, err := config.Parse(from)
	must(t, err)
	return settings
}

func backUp(t *testing.T, from env) []byte {
	t.Helper()
	var archive bytes.Buffer
	_, err := backup.Write(t.Context(), settingsOf(t, from), &archive)
	must(t, err)
	return archive.Bytes()
}

func restore(t *testing.T, into env, archive []byte) error {
	t.Helper()
	_, err := backup.Restore(t.Context(), settingsOf(t, into), io.NewSectionReader(bytes.NewReader(archive), 0, int64(len(archive))))
	return err
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want an error with %q", err, want)
	}
}

func execute(s *testkit.Server, statement string, args ...any) {
	s.T.Helper()
	s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return tx.Exec(statement, args...).Error }))
}

// smallShop has one bought license with a site, and a release.
func smallShop(t *testing.T, on env) *testkit.Server {
	s := testkit.On(t, on)
	s.Send(testkit.Order(1, testkit.Day(0), testkit.ItemForms))
	s.Activate(s.License(1).Key, "example.com").Want(http.StatusCreated)
	s.Publish("acme-forms-pro", "1.0.0")
	return s
}

// contents gives every row of a database, in words that are the same for both kinds, and how often it is there.
func contents(t *testing.T, of env) map[string]int {
	t.Helper()
	rows := map[string]int{}
	must(t, models.ReadSnapshot(t.Context(), settingsOf(t, of), func(s *models.Snapshot) error {
		for _, table := range s.Tables {
			must(t, s.Rows(table, func(row models.Values) error {
				line := table.Name
				for _, value := range row {
					line += fmt.Sprintf(" %T:%q", value, fmt.Sprint(value))
				}
				rows[line]++
				return nil
			}))
		}
		return nil
	}))
	return rows
}

func expectSame[V comparable](t *testing.T, got, want map[string]V) {
	t.Helper()
	for name, value := range want {
		if got[name] != value {
			t.Errorf("%.300s: got %v, want %v", name, got[name], value)
		}
	}
	if len(got) != len(want) {
		t.Errorf("got %d, want %d", len(got), len(want))
	}
}

// repack writes an archive again, with a checksum that fits, and with old replaced in all its names and contents.
func repack(t *testing.T, archive []byte, old, replacement string) []byte {
	t.Helper()
	from, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	must(t, err)
	var out bytes.Buffer
	to := zip.NewWriter(&out)
	for _, file := range from.File {
		entry, err := file.Open()
		must(t, err)
		content, err := io.ReadAll(entry)
		must(t, err)
		copied, err := to.Create(strings.ReplaceAll(file.Name, old, replacement))
		must(t, err)
		_, err = io.WriteString(copied, strings.ReplaceAll(string(content), old, replacement))
		must(t, err)
	}
	must(t, to.Close())
	return fmt.Appendf(out.Bytes(), "%x", sha256.Sum256(out.Bytes()))
}
