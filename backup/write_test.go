package backup_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"keybridge/backup"
	"keybridge/releases"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// interrupted does something once, when it is first written to.
type interrupted struct {
	bytes.Buffer
	by func()
}

func (w *interrupted) Write(data []byte) (int, error) {
	if w.Len() == 0 {
		w.by()
	}
	return w.Buffer.Write(data)
}

func TestABackupIsOfOneMoment(t *testing.T) {
	testdb.Each(t, func(t *testing.T, on env) {
		s := smallShop(t, on)
		// An early table with noise in it fills the buffers, so that the first write comes before the licenses are read.
		noise := make([]byte, 1<<20)
		rand.Read(noise)
		execute(s, "UPDATE kb_deliveries SET body = ?", noise)
		want := contents(t, on)
		archive := &interrupted{by: func() {
			s.Send(testkit.Order(2, testkit.Day(0), testkit.ItemGallery))
			s.Publish("acme-forms-pro", "2.0.0")
			_, err := s.Releases.Edit(t.Context(), "acme-forms-pro", "1.0.0", releases.Change{Withdrawn: new(true)})
			must(t, err)
		}}
		report, err := backup.Write(t.Context(), s.Settings, archive)
		if err != nil || report.Licenses != 1 || report.Files != 1 || len(s.AllLicenses()) != 2 {
			t.Fatalf("%+v, %v", report, err)
		}
		into := testdb.SQLite(t)
		must(t, restore(t, into, archive.Bytes()))
		expectSame(t, contents(t, into), want)
		if !bytes.Equal(download(reopen(t, s, into), s.License(1).Key), testkit.PluginZip("acme-forms-pro", "1.0.0").Bytes()) {
			t.Error("the release that was withdrawn meanwhile is not served")
		}
	})
}

func TestALostReleaseFileIsNamedAndStopsNoBackup(t *testing.T) {
	s := smallShop(t, testdb.SQLite(t))
	lost := s.Publish("acme-forms-pro", "2.0.0").File
	must(t, os.Remove(filepath.Join(s.Settings.DataDir, lost)))
	report, err := backup.Write(t.Context(), s.Settings, &bytes.Buffer{})
	if err != nil || report.Files != 1 || !slices.Equal(report.Absent, []string{lost}) {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestWithoutADatabaseThereIsNoBackup(t *testing.T) {
	testdb.Each(t, func(t *testing.T, on env) {
		dir := on["KEYBRIDGE_DATA_DIR"]
		_, err := backup.WriteFile(t.Context(), settingsOf(t, on), filepath.Join(dir, "backup"), false)
		expectError(t, err, "there is no Keybridge database in ")
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("it left %v", left)
		}
	})
}

func TestAFileIsPrivateWholeAndReplacesOnlyABackup(t *testing.T) {
	s, dir := smallShop(t, testdb.SQLite(t)), t.TempDir()
	path := filepath.Join(dir, "backup")
	write := func(ctx context.Context, path string, overwrite bool) error {
		_, err := backup.WriteFile(ctx, s.Settings, path, overwrite)
		return err
	}
	read := func() []byte {
		archive, err := os.ReadFile(path)
		must(t, err)
		return archive
	}
	must(t, write(t.Context(), path, false))
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("%v, %v", info.Mode(), err)
	}
	first := read()
	s.Issue("acme-seo", "personal")

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	expectError(t, write(ended, path, true), "canceled")
	expectError(t, write(t.Context(), path, false), "pass --overwrite")
	expectError(t, write(t.Context(), filepath.Join(s.Settings.DataDir, "keybridge.db"), true), "is no Keybridge backup")
	expectError(t, write(t.Context(), dir, true), "is a folder")
	expectError(t, write(t.Context(), filepath.Join(dir, "missing", "backup"), false), "a folder that exists")
	if left, _ := os.ReadDir(dir); len(left) != 1 || !bytes.Equal(read(), first) {
		t.Errorf("failed backups changed the folder: %v", left)
	}

	must(t, write(t.Context(), path, true))
	into := testdb.SQLite(t)
	must(t, restore(t, into, read()))
	expectSame(t, contents(t, into), contents(t, s.Env))
	for _, hidden := range []string{s.Settings.Secret, s.License(1).Key} {
		// Only an archive that holds the text can change when that is replaced.
		if !bytes.Equal(repack(t, read(), hidden, strings.ToLower(hidden)+"?"), repack(t, read(), hidden, hidden)) {
			t.Errorf("the archive holds %s", hidden)
		}
	}
}
