package main

import (
	"net/http"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestAVendorPublishesAndWithdrawsWhileAServerRuns(t *testing.T) {
	p := stocked(t, testdb.SQLite(t))
	s := p.Serve().HTTP
	offers := func(version string) {
		t.Helper()
		if got := s.Request(http.MethodGet, "/v1/wp/update-check?slug=acme-seo", nil).Want(http.StatusOK).Object()["version"]; got != version {
			t.Errorf("the server offers %v, want %s", got, version)
		}
	}
	succeeds(t, p.Run("release", "list", "acme-seo"), "no release")

	write(t, p, "new.zip", string(testkit.PluginZip("acme-seo", "1.0.0").Bytes()))
	succeeds(t, p.Run("release", "add", "acme-seo", "new.zip"), "Published acme-seo 1.0.0 on the stable channel")
	p.Stdin = string(testkit.PluginZip("acme-seo", "1.0").Bytes())
	succeeds(t, p.Run("release", "add", "acme-seo", "-"), "still offered 1.0.0")
	offers("1.0.0")

	fails(t, p.Run("release", "add", "acme-cache", "new.zip"), "new.zip", "must be acme-cache")
	fails(t, p.Run("release", "add", "acme-seo", "missing.zip"), "missing.zip")
	fails(t, p.Run("release", "add", "acme-seo", "."), "zip it first")
	fails(t, p.Run("release", "withdraw", "acme-seo", "2.0"), "no version")

	succeeds(t, p.Run("release", "withdraw", "acme-seo", "1.0.0"), "withdrawn")
	succeeds(t, p.Run("release", "list", "acme-seo"), "1.0.0    withdrawn", "1.0      stable")
	offers("1.0")
}
