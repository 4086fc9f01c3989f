package main

import (
	"net/http"
	"os"
	"path/filepath"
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

	succeeds(t, p.Run("release", "restore", "acme-seo", "1.0.0"), "offered to 100% of sites")
	offers("1.0.0")
	fails(t, p.Run("release", "rollout", "acme-seo", "1.0.0", "101"), "from 0 to 100")
	succeeds(t, p.Run("release", "rollout", "acme-seo", "1.0.0", "10%"), "offered to 10% of sites")
	offers("1.0")
}

func TestAVendorSignsWithoutAnInstallationAndChangesTheKey(t *testing.T) {
	laptop, server := testkit.Install(t, nil), stocked(t, testdb.SQLite(t))
	fails(t, laptop.Run("release", "sign", "a.zip"), "signing.key")
	succeeds(t, laptop.Run("release", "keygen"), "'public_key' => '")
	fails(t, laptop.Run("release", "keygen"), "exists")
	succeeds(t, laptop.Run("release", "keygen", "new.key"))
	if key, err := os.Stat(filepath.Join(laptop.Dir, "signing.key")); err != nil || key.Mode().Perm() != 0o600 {
		t.Errorf("the key is %v, %v", key, err)
	}
	signed := func(version string, keys ...string) string {
		name := filepath.Join(laptop.Dir, version+".zip")
		write(t, laptop, version+".zip", string(testkit.PluginZip("acme-seo", version).Bytes()))
		succeeds(t, laptop.Run(append([]string{"release", "sign", name}, keys...)...), version+".zip.sig")
		return name
	}
	first, second := signed("1.0"), signed("1.1", "--key=new.key")
	fails(t, laptop.Run("release", "sign", first, "--key", first+".sig"), "no signing key")
	if _, err := os.Stat(filepath.Join(laptop.Dir, "data")); err == nil {
		t.Error("signing made an installation")
	}

	fails(t, server.Run("release", "add", "acme-seo", first, "--signature", second+".sig"), "does not fit")
	write(t, server, "empty.sig", "\r\n")
	fails(t, server.Run("release", "add", "acme-seo", first, "--signature", "empty.sig"), "signature file is empty")
	fails(t, server.Run("release", "add", "acme-seo", first, "--signature", filepath.Join(laptop.Dir, "signing.key")), "must stay on your machine")
	succeeds(t, server.Run("release", "add", "acme-seo", first), "Signed with")
	fails(t, server.Run("release", "add", "acme-seo", second), "Sites that have that key refuse it")
	succeeds(t, server.Run("release", "add", "acme-seo", signed("1.1", "--key=new.key", "--key=signing.key"), "--rollout=5"), "5% of sites")
	succeeds(t, server.Run("release", "add", "acme-seo", signed("1.2", "--key=new.key"), "--force"), "Sites that have that key refuse it")
}
