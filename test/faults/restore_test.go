package faults

import (
	"encoding/json"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

var keepArchiveAs = flag.String("keep-archive", "", "write this version's backup to test/testdata/backups/NAME")

// expectRun wants an exit code, and some words in what the command prints.
func expectRun(p *testkit.Program, code int, words string, args ...string) testkit.Result {
	p.T.Helper()
	result := p.Run(args...)
	if result.Code != code || !strings.Contains(result.Stdout+result.Stderr, words) {
		p.T.Fatalf("%v: want %d and %q, got %+v", args, code, words, result)
	}
	return result
}

func archiveOf(t *testing.T, env map[string]string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "backup")
	expectRun(testkit.Install(t, env), 0, "Backed up", "backup", path)
	return path
}

// halfRestoredLicenses counts the licenses of a restore that is under way.
func halfRestoredLicenses(t *testing.T, db *models.DB) (licenses int) {
	t.Helper()
	err := db.Read(t.Context()).Raw("SELECT COUNT(*) FROM kb_licenses WHERE EXISTS (SELECT 1 FROM kb_notes WHERE name = 'restoring')").Scan(&licenses).Error
	if err != nil {
		t.Fatal(err)
	}
	return licenses
}

func TestARestoreThatIsKilledServesNothingAndRunsAgain(t *testing.T) {
	t.Parallel()
	old := testkit.New(t)
	fill(old)
	release := old.Publish("acme-forms-pro", "0.9.0").File
	archive, want := archiveOf(t, old.Env), answers(old)

	testdb.Each(t, func(t *testing.T, env map[string]string) {
		t.Parallel()
		watcher, p := testkit.On(t, env), testkit.Install(t, env)
		// A pipe that nobody reads, in the place of the last release file's draft, keeps the restore from ending before it is killed.
		draft := filepath.Join(watcher.Settings.DataDir, release) + ".partial"
		watcher.Must(errors.Join(os.MkdirAll(filepath.Dir(draft), 0o700), exec.Command("mkfifo", draft).Run()))
		restoring := p.Start("restore", archive)
		eventually(t, "some licenses are restored", func() bool { return halfRestoredLicenses(t, watcher.DB) > 0 })
		if result := restoring.Kill(); result.Code != -1 {
			t.Fatalf("it ended by itself: %+v", result)
		}
		watcher.Must(os.Remove(draft))

		for _, args := range [][]string{{"serve"}, {"export"}, {"doctor"}, {"backup", "again"}} {
			expectRun(p, 1, "run keybridge restore again", args...)
		}
		expectRun(p, 0, "Restored 7 licenses and 2 release files", "restore", archive)
		expectWhole(t, env, want)
	})
}

func TestARestoreRefusesARunningServerButNotOneThatWasKilled(t *testing.T) {
	t.Parallel()
	old := testkit.New(t)
	fill(old)
	archive, want := archiveOf(t, old.Env), answers(old)
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		t.Parallel()
		watcher, p := testkit.On(t, env), testkit.Install(t, env)
		server := p.Serve()
		eventually(t, "the server shows that it runs", func() bool {
			lease, err := models.Find[models.Lease](watcher.DB.Read(t.Context()).Where("name LIKE 'serving %'"))
			return err == nil && lease != nil
		})
		expectRun(p, 1, "a server is running on this database", "restore", archive)
		server.Kill()
		expectRun(p, 0, "Restored", "restore", archive)
		expectWhole(t, env, want)
	})
}

func TestAServerStopsWhenARestoreBeginsUnderIt(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	server := testkit.Install(t, s.Env).Serve()
	s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error { return models.WriteNote(tx, "restoring", "on") }))
	if result := server.Wait(); result.Code != 1 || !strings.Contains(result.Stderr, "has not finished") {
		t.Errorf("%+v", result)
	}
}

func TestABackupGoesThroughPipesWithTheDocumentedGrants(t *testing.T) {
	t.Parallel()
	from, into := leastPrivileged(t), leastPrivileged(t)
	old := testkit.On(t, from)
	fill(old)
	archive := expectRun(testkit.Install(t, from), 0, "The secret is not in the archive", "backup", "-").Stdout
	p := testkit.Install(t, into)
	p.Stdin = archive[:len(archive)/2]
	expectRun(p, 1, "cut off", "restore", "-")
	p.Stdin = archive
	expectRun(p, 0, "Restored 7 licenses and 1 release file", "restore", "-")
	expectWhole(t, into, answers(old))
}

func TestReleaseFilesInABucketAreSaidToBeLeftOut(t *testing.T) {
	t.Parallel()
	old := testkit.New(t)
	fill(old)
	local := archiveOf(t, old.Env)
	old.Must(os.RemoveAll(filepath.Join(old.Settings.DataDir, "releases")))
	bucket := []string{"S3_ENDPOINT=http://127.0.0.1:9", "S3_BUCKET=zips", "S3_ACCESS_KEY=key", "S3_SECRET_KEY=secret"}
	path := filepath.Join(t.TempDir(), "backup")
	expectRun(testkit.Install(t, testkit.WithSettings(old.Env, bucket...)), 0, "in the bucket zips are not included", "backup", path)
	expectRun(testkit.Install(t, testdb.SQLite(t)), 0, "The backup lacks 1 release file", "restore", path)
	expectRun(testkit.Install(t, testkit.WithSettings(testdb.SQLite(t), bucket...)), 0, "Downloads come from the bucket zips", "restore", local)
}

func TestTheArchivesOfEveryReleaseRestoreWhole(t *testing.T) {
	t.Parallel()
	if *keepArchiveAs != "" {
		s := testkit.New(t)
		fill(s)
		answered, err := json.MarshalIndent(answers(s), "", " ")
		s.Must(errors.Join(err, os.MkdirAll(testkit.Path("backups", *keepArchiveAs), 0o755)))
		s.Must(os.WriteFile(testkit.Path("backups", *keepArchiveAs, "answers.json"), answered, 0o644))
		expectRun(testkit.Install(t, s.Env), 0, "Backed up", "backup", testkit.Path("backups", *keepArchiveAs, "archive.zip"))
	}
	archives, err := filepath.Glob(testkit.Path("backups", "*", "archive.zip"))
	if err != nil || len(archives) == 0 {
		t.Fatalf("no archives: %v", err)
	}
	for _, archive := range archives {
		release := filepath.Base(filepath.Dir(archive))
		t.Run(release, func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, env map[string]string) {
				expectRun(testkit.Install(t, env), 0, "Restored", "restore", archive)
				expectWhole(t, env, storedAnswers(t, "backups", release, "answers.json"))
			})
		})
	}
}

func TestABackupOfOlderTablesMigratesNothingAndRestoresIntoNewerOnes(t *testing.T) {
	t.Parallel()
	for from, to := range map[string]string{"sqlite": "mariadb", "mariadb": "sqlite"} {
		t.Run(from+" to "+to, func(t *testing.T) {
			old, into := kinds()[from](t), kinds()[to](t)
			load(t, old, storedDatabase(t, "2", from))
			archive, before := archiveOf(t, old), versionOf(t, old)
			testkit.On(t, into)
			if before >= versionOf(t, into) {
				t.Fatalf("after the backup, the old database has version %d", before)
			}
			expectRun(testkit.Install(t, old), 1, "holds licenses", "restore", archive)
			if after := versionOf(t, old); after != before {
				t.Errorf("a refused restore migrated from %d to %d", before, after)
			}
			expectRun(testkit.Install(t, into), 0, "Restored", "restore", archive)
			expectWhole(t, into, storedAnswers(t, "databases", "2", from+".json"))
		})
	}
}

func versionOf(t *testing.T, env map[string]string) (version int64) {
	t.Helper()
	settings, err := config.Parse(env)
	if err == nil {
		err = models.ReadSnapshot(t.Context(), settings, func(s *models.Snapshot) error {
			version = s.Version
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return version
}
