package setup

import (
	"slices"
	"strings"
	"testing"

	"keybridge/config"
)

func TestADefaultShowsNoSecret(t *testing.T) {
	for value, want := range map[string]string{
		"mysql://shop:hu/sh@x@db:3306/name": "mysql://...@db:3306/name",
		"shop:hush@db/name":                 "as before",
		"cs_hush":                           "as before",
		"Acme <licenses@example.com>":       "Acme <licenses@example.com>",
		"https://example.com":               "https://example.com",
	} {
		if got := masked(value, false); got != want {
			t.Errorf("%s is shown as %s", value, got)
		}
	}
}

func TestOnlyAProxyThatMustBeOnThisMachineIsTrusted(t *testing.T) {
	for _, c := range []struct {
		addr, address string
		want          bool
	}{
		{"127.0.0.1:8080", "https://licenses.example.com", true},
		{"[::1]:8080", "http://licenses.example.com:8080", true},
		{"127.0.0.1:8080", "http://localhost:8080", false},
		{"0.0.0.0:8080", "https://licenses.example.com", false},
	} {
		if got := needsLocalProxy(c.addr, c.address); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestTheSQLFitsTheWayToTheServer(t *testing.T) {
	for server, want := range map[string][2]string{
		"localhost":                  {"keybridge@'localhost'", "@localhost/keybridge"},
		"localhost:/run/mysqld.sock": {"keybridge@'localhost'", "?socket=%2Frun%2Fmysqld.sock"},
		"db.example.com:3307":        {"keybridge@'%'", "@db.example.com:3307/keybridge"},
	} {
		sql, address, err := besideWordPress(server, "", "password")
		if err != nil || !strings.Contains(sql, want[0]) || !strings.HasSuffix(address, want[1]) || strings.Contains(sql, "move in") {
			t.Errorf("%s: %s %s %v", server, sql, address, err)
		}
	}
	if _, _, err := besideWordPress("localhost", "a`; DROP", "password"); err == nil {
		t.Error("a name that needs escaping was taken")
	}
}

func TestThePackageHasItsOwnNextSteps(t *testing.T) {
	got := progress{isPackaged: true}.nextSteps("", "")
	want := []string{
		"Check the draft with sudo editor /var/lib/keybridge/catalog.yaml, and apply it: sudo keybridge catalog apply /var/lib/keybridge/catalog.yaml",
		"Start the server: sudo systemctl start keybridge",
		"Check it all: sudo keybridge doctor",
		"Open the dashboard: sudo keybridge login",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func FuzzTheAddressOfANewDatabaseLeadsToIt(f *testing.F) {
	f.Add("127.0.0.1:3306", "wordpress")
	f.Add("localhost:/run/my sql/mysqld.sock", "")
	f.Add("[::1]", "wp`; DROP")
	f.Fuzz(func(t *testing.T, server, wordPress string) {
		const password = "PASSWORD"
		sql, address, err := besideWordPress(server, wordPress, password)
		if err != nil {
			return
		}
		database, err := config.ParseMySQL(address)
		if err != nil || database.Name != "keybridge" || database.Password != password {
			t.Errorf("%q gives %+v, %v", address, database, err)
		}
		if strings.Count(sql, "`")%2 != 0 || strings.Count(sql, "'")%2 != 0 {
			t.Errorf("a quote is left open in %s", sql)
		}
	})
}
