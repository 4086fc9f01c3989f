package config

import (
	"os"
	"strings"
	"testing"
)

func TestAmendingDotEnvLeavesTheRestAsItIs(t *testing.T) {
	withDotEnv(t, `# KEYBRIDGE_URL=https://comment.example
OTHER="not ours, $UNPAIRED
KEYBRIDGE_URL=https://overridden.example
  export KEYBRIDGE_URL = https://old.example # public
KEYBRIDGE_ADMIN_TOKEN="old" # for scripts
KEYBRIDGE_SECRET=

KEYBRIDGE_GRACE_DAYS=7`)
	succeeds(t, os.Rename(".env", "linked"))
	succeeds(t, os.Symlink("linked", ".env"))
	succeeds(t, os.Chmod("linked", 0o644))
	succeeds(t, WriteDotEnv(map[string]string{
		"KEYBRIDGE_URL": "https://new.example", "KEYBRIDGE_ADMIN_TOKEN": "new", "KEYBRIDGE_SECRET": "a$b #c", "KEYBRIDGE_MAIL_FROM": "Bob's <b@example.com>",
	}))
	text, err := os.ReadFile("linked")
	succeeds(t, err)
	equal(t, string(text), `# KEYBRIDGE_URL=https://comment.example
OTHER="not ours, $UNPAIRED
KEYBRIDGE_URL=https://overridden.example
  export KEYBRIDGE_URL ='https://new.example' # public
KEYBRIDGE_ADMIN_TOKEN='new' # for scripts
KEYBRIDGE_SECRET='a$b #c'

KEYBRIDGE_GRACE_DAYS=7
KEYBRIDGE_MAIL_FROM="Bob's <b@example.com>"
`)
	info, err := os.Stat("linked")
	succeeds(t, err)
	equal(t, info.Mode().Perm(), 0o600)
}

func TestAValueThatDotEnvCannotHoldChangesNothing(t *testing.T) {
	for _, value := range []string{"hush\nKEYBRIDGE_URL=x", "hush\n", "hush'$", "hush\xff"} {
		withDotEnv(t, "A=1")
		refused(t, WriteDotEnv(map[string]string{"KEYBRIDGE_SECRET": value}), "KEYBRIDGE_SECRET")
		text, err := os.ReadFile(".env")
		succeeds(t, err)
		equal(t, string(text), "A=1")
	}
}

func FuzzDotEnvRoundTrip(f *testing.F) {
	f.Add([]byte(""), `a$HOME #b\n"c`)
	f.Add([]byte("A=1\r\nexport KEYBRIDGE_SECRET='old' # why\r\nKEYBRIDGE_URL=x"), "it's")
	f.Add([]byte("# caf\xe9\nKEYBRIDGE_SECRET=\n"), " voilà ")
	f.Add([]byte("\xff\xfeA\x00=\x001\x00"), "")
	f.Fuzz(func(t *testing.T, file []byte, value string) {
		const name = "KEYBRIDGE_SECRET"
		text, undecoded := DecodeText(file)
		want, unparsed := parseDotEnv(dotEnv, text)
		amended, unfit := amendDotEnv(text, map[string]string{name: value})
		if undecoded != nil || unparsed != nil || unfit != nil {
			return
		}
		saved, err := DecodeText([]byte(amended))
		succeeds(t, err)
		got, err := parseDotEnv(dotEnv, saved)
		succeeds(t, err)
		want[name] = value
		equal(t, got, want)
		for line := range strings.SplitSeq(text, "\n") {
			if !strings.Contains(line, name) && !strings.Contains(amended, line+"\n") {
				t.Errorf("the line %q is lost", line)
			}
		}
	})
}
