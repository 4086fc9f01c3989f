package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// stocked gives an installation with the test secrets and the recorded store's catalog.
func stocked(t *testing.T, env map[string]string) *testkit.Program {
	t.Helper()
	p := testkit.Install(t, testkit.WithSettings(env))
	succeeds(t, p.Run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")))
	return p
}

func succeeds(t *testing.T, result testkit.Result, words ...string) {
	t.Helper()
	if result.Code != 0 {
		t.Fatalf("exit code %d: %s", result.Code, result.Stderr)
	}
	mentions(t, result.Stdout, words...)
}

// fails wants a non-zero exit, with the words in a cause of one line.
func fails(t *testing.T, result testkit.Result, words ...string) {
	t.Helper()
	if result.Code <= 0 || strings.Count(result.Stderr, "\n") != 1 {
		t.Fatalf("want a failure in one line, got exit code %d: %s", result.Code, result.Stderr)
	}
	mentions(t, result.Stderr, words...)
}

func mentions(t *testing.T, output string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(output, word) {
			t.Errorf("%q is missing from:\n%s", word, output)
		}
	}
}

func write(t *testing.T, p *testkit.Program, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(p.Dir, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func wantEmpty(t *testing.T, dir string) {
	t.Helper()
	if entries, err := os.ReadDir(dir); err != nil || len(entries) > 0 {
		t.Errorf("left behind: %v, %v", entries, err)
	}
}

func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}

func TestVersionAndHelpNeedNoSettingsAndCreateNothing(t *testing.T) {
	p := testkit.Install(t, map[string]string{"KEYBRIDGE_GRACE_DAYS": "many"})
	if result := p.Run("version"); result.Code != 0 || !regexp.MustCompile(`^keybridge \S+\n$`).MatchString(result.Stdout) {
		t.Errorf("version: %+v", result)
	}
	if flag := p.Run("--version"); flag.Code != 0 || flag.Stdout != p.Run("version").Stdout {
		t.Errorf("--version: %+v", flag)
	}
	succeeds(t, p.Run(), "demo", "serve", "catalog", "health", "version")
	for _, command := range []string{"demo", "serve", "catalog", "catalog apply", "catalog show", "health", "version"} {
		succeeds(t, p.Run(append(strings.Fields(command), "--help")...), "Usage: keybridge "+command)
	}
	wantEmpty(t, p.Dir)
}

func TestAMistypedCommandPointsToTheHelp(t *testing.T) {
	p := testkit.Install(t, nil)
	fails(t, p.Run("srve"), "srve", "--help")
	fails(t, p.Run("serve", "--port=1"), "--port", "--help")
	fails(t, p.Run("catalog", "apply"), "file", "--help")
}

func TestABadSettingStopsTheStartAndIsNamed(t *testing.T) {
	for name, value := range map[string]string{
		"KEYBRIDGE_ADDR":                     "8080",
		"KEYBRIDGE_GRACE_DAYS":               "three",
		"KEYBRIDGE_AUTO_DEACTIVATE":          "perhaps",
		"KEYBRIDGE_SECRET":                   "hunter2",
		"KEYBRIDGE_ADMIN_TOKEN":              "hunter2",
		"KEYBRIDGE_ADMIN_TOKEN_FILE":         "missing.txt",
		"KEYBRIDGE_DATABASE_URL":             "postgres://shop:hunter2@/shop",
		"KEYBRIDGE_DATABASE_MAX_CONNECTIONS": "0",
	} {
		t.Run(name, func(t *testing.T) {
			p := testkit.Install(t, map[string]string{name: value})
			result := p.Run("serve")
			if fails(t, result, name); strings.Contains(result.Stderr, "hunter2") {
				t.Errorf("a secret is shown: %s", result.Stderr)
			}
			wantEmpty(t, p.Dir)
		})
	}
	t.Run("in .env", func(t *testing.T) {
		p := testkit.Install(t, nil)
		write(t, p, ".env", "KEYBRIDGE_GRACE_DAYS=-1\n")
		fails(t, p.Run("serve"), "KEYBRIDGE_GRACE_DAYS")
	})
	t.Run("a database that is not there", func(t *testing.T) {
		env := testdb.SQLite(t)
		env["KEYBRIDGE_DATABASE_URL"] = "mysql://shop:hunter2@/shop?socket=missing.sock"
		fails(t, testkit.Install(t, env).Run("serve"), "KEYBRIDGE_DATABASE_URL", "missing.sock")
	})
}
