package wordpress_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"keybridge/test/testkit"
)

func TestTheEleventhPasswordIsRefusedUnderAMemoryCap(t *testing.T) {
	s := newSite(t)
	s.addUser("maria", quickHash(password), shopManager)
	s.addUser("olaf", quickHash(password), shopManager)
	p := testkit.Install(t, testkit.WithSettings(s.Env, "TRUSTED_PROXIES=127.0.0.1,192.0.2.0/24"))
	p.MemoryMiB = 256
	server := p.Serve().HTTP
	try := func(from, login, password string, status int, says string) {
		t.Helper()
		form := url.Values{"login": {login}, "password": {password}}.Encode()
		answer := server.Request(http.MethodPost, "/admin/login", form, "Content-Type: application/x-www-form-urlencoded", "X-Forwarded-For: "+from)
		if answer.Status != status || !strings.Contains(string(answer.Body), says) {
			t.Fatalf("%.20s from %s: got %d, want %d with %q", login, from, answer.Status, status, says)
		}
	}

	for i := range 10 {
		try(fmt.Sprint("203.0.113.", i), "maria", "a guess", http.StatusUnauthorized, "is wrong")
	}
	for _, spelling := range []string{"maria", "MARIA", " mária "} {
		try("203.0.113.50", spelling, password, http.StatusTooManyRequests, "10 attempts an hour for one account")
	}
	try("203.0.113.51", "olaf", password, http.StatusSeeOther, "")

	// Without a password no hash is worked out, so these follow each other at once.
	for i := range 10 {
		try("198.51.100.1", fmt.Sprint(i, strings.Repeat("x", 60<<10)), "", http.StatusUnauthorized, "is wrong")
	}
	try("198.51.100.1", "olaf", password, http.StatusTooManyRequests, "10 attempts a minute from one address")
}
