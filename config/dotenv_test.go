package config

import (
	"os"
	"strings"
	"testing"
)

// inEmptyFolder also hides the developer's own settings.
func inEmptyFolder(t *testing.T) {
	t.Helper()
	for _, assignment := range os.Environ() {
		if name, _, _ := strings.Cut(assignment, "="); strings.HasPrefix(name, prefix) {
			t.Setenv(name, "")
		}
	}
	t.Chdir(t.TempDir())
}

func withDotEnv(t *testing.T, content string) {
	t.Helper()
	inEmptyFolder(t)
	succeeds(t, os.WriteFile(".env", []byte(content), 0o600))
}

func TestTheEnvironmentWinsOverDotEnv(t *testing.T) {
	withDotEnv(t, `# KEYBRIDGE_ADDR=:1
OTHER="not ours, $UNPAIRED
export KEYBRIDGE_GRACE_DAYS = 7 # a week
KEYBRIDGE_URL= # none yet
KEYBRIDGE_ADDR=:2
KEYBRIDGE_SECRET=overridden
KEYBRIDGE_DATA_DIR=C:\keybridge\new
`)
	t.Setenv("KEYBRIDGE_ADDR", ":3")
	t.Setenv("KEYBRIDGE_GRACE_DAYS", "")
	t.Setenv("KEYBRIDGE_SECRET_FILE", fileWith(t, goodSecret))
	s, err := Load()
	succeeds(t, err)
	equal(t, []any{s.URL, s.GraceDays, s.Secret, s.DataDir}, []any{"http://localhost:3", 7, goodSecret, `C:\keybridge\new`})
	equal(t, os.Getenv("KEYBRIDGE_DATA_DIR"), "")
}

func TestDotEnvIsOptional(t *testing.T) {
	inEmptyFolder(t)
	_, err := Load()
	succeeds(t, err)
	succeeds(t, os.Mkdir(".env", 0o700))
	_, err = Load()
	succeeds(t, err)
}

func TestTheExampleDotEnvChangesNothing(t *testing.T) {
	example, err := os.ReadFile("../.env.example")
	succeeds(t, err)
	withDotEnv(t, string(example))
	s, err := Load()
	succeeds(t, err)
	equal(t, s, settingsOf(t))
}

func TestASecretInDotEnvArrivesAsWritten(t *testing.T) {
	for written, want := range map[string]string{
		`'a$HOME #b\n"c'`: `a$HOME #b\n"c`, `a#b=c`: `a#b=c`, `#a`: `#a`, `"a #b" # note`: `a #b`, `a b  `: `a b`, `''`: ``, `voilà`: `voilà`,
	} {
		t.Run(written, func(t *testing.T) {
			withDotEnv(t, "KEYBRIDGE_WOO_WEBHOOK_SECRET="+written)
			s, err := Load()
			succeeds(t, err)
			equal(t, s.Woo.WebhookSecret, want)
		})
	}
}

func TestASecretThatDotEnvWouldChangeIsRefused(t *testing.T) {
	for _, written := range []string{
		`hush$HOME`, `hush$abc`, `"hush${X}"`, `hush$$`, `hush #1`, ` #hush`, `"hush\n"`, `"hush`, `'hush'x`, `'hush''s'`, `“hush”`,
	} {
		t.Run(written, func(t *testing.T) {
			withDotEnv(t, "\nKEYBRIDGE_WOO_WEBHOOK_SECRET="+written+"\n")
			_, err := Load()
			refused(t, err, ".env line 2: KEYBRIDGE_WOO_WEBHOOK_SECRET", "single quotes")
		})
	}
}

func TestALineThatIsAlmostASettingIsRefused(t *testing.T) {
	for _, line := range []string{"KEYBRIDGE_SECRET hush", "KEYBRIDGE_SECRET: hush", "keybridge_secret=hush", "set KEYBRIDGE_SECRET=hush"} {
		withDotEnv(t, line)
		_, err := Load()
		refused(t, err, ".env line 1")
	}
}
