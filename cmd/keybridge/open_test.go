package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// begun gives the settings of an installation that has its database, and nothing in it.
func begun(t *testing.T) map[string]string {
	t.Helper()
	env := testdb.SQLite(t)
	succeeds(t, testkit.Install(t, env).Serve().Stop())
	return env
}

func TestACommandInTheWrongFolderCreatesNothing(t *testing.T) {
	p := testkit.Install(t, nil)
	write(t, p, "a.zip", "")
	for _, command := range []string{"export", "login", "catalog show", "recalculate", "release list acme", "release add acme a.zip"} {
		fails(t, p.Run(strings.Fields(command)...), "there is no Keybridge database in "+filepath.Join(p.Dir, "data"), "KEYBRIDGE_DATA_DIR")
	}
	mentions(t, p.Run("doctor").Stdout, "FAIL  database", "there is no Keybridge database")
	if err := os.Remove(filepath.Join(p.Dir, "a.zip")); err != nil {
		t.Fatal(err)
	}
	wantEmpty(t, p.Dir)
}

func TestANewDatabaseIsAnnouncedOnce(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		p := testkit.Install(t, env)
		for range 2 { // the first leaves no tables for the second to find
			fails(t, p.Run("export"), "there is no Keybridge database")
		}
		apply := []string{"catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")}
		mentions(t, p.Run(apply...).Stderr, "creating a new, empty database in ")
		if again := p.Run(apply...); again.Code != 0 || again.Stderr != "" {
			t.Errorf("the second time: %+v", again)
		}
		succeeds(t, p.Run("export"))
	})
}

func TestAMissingSecretIsNotReplacedBesideADatabase(t *testing.T) {
	p := stocked(t, nil)
	secret := filepath.Join(p.Dir, "data", "secret")
	if err := os.Rename(secret, secret+".kept"); err != nil {
		t.Fatal(err)
	}
	fails(t, p.Run("serve"), "secret is missing", "KEYBRIDGE_SECRET")
	if _, err := os.Stat(secret); !os.IsNotExist(err) {
		t.Fatalf("a secret was generated: %v", err)
	}
	p.Env["KEYBRIDGE_SECRET_FILE"] = secret + ".kept"
	succeeds(t, p.Run("export"))
}

func TestAMisspeltSettingIsNamedWithoutItsValue(t *testing.T) {
	p := testkit.Install(t, map[string]string{"KEYBRIDGE_ADMIN_TOKN": "hunter2"})
	write(t, p, ".env", "KEYBRIDGE_DB_URL=mysql://shop:hunter2@db/shop\n")
	outputs := []string{p.Run("doctor").Stdout, p.Serve().Stop().Stderr}
	p.Env["KEYBRIDGE_GRACE_DAYS"] = "many"
	for _, output := range append(outputs, p.Run("export").Stderr) {
		mentions(t, output, "KEYBRIDGE_DB_URL is not a setting", "nearest is KEYBRIDGE_DATABASE_URL", "nearest is KEYBRIDGE_ADMIN_TOKEN")
		if strings.Contains(output, "hunter2") {
			t.Errorf("a value is shown: %s", output)
		}
	}
}
