package main

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// newcomer has a shop, an empty folder, and a proxy before the port on which Keybridge will listen.
type newcomer struct {
	*testkit.Program
	t    *testing.T
	shop *testkit.WooShop
	url  string
}

func arrive(t *testing.T) newcomer {
	t.Helper()
	testkit.Binary(t) // before the port is chosen, so that it is free only briefly
	shop := testkit.NewWooShop(t)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer free.Close()
	forward := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: free.Addr().String()})
	forward.Transport = &http.Transport{DisableKeepAlives: true}
	proxy := httptest.NewServer(forward)
	t.Cleanup(proxy.Close)
	return newcomer{testkit.Install(t, map[string]string{"KEYBRIDGE_ADDR": free.Addr().String()}), t, shop, proxy.URL}
}

// withFlags runs init with all that it needs. Later flags win.
func (n newcomer) withFlags(more ...string) testkit.Result {
	n.t.Helper()
	return n.answering(nil, append(n.flags(), more...)...)
}

func (n newcomer) flags() []string {
	return []string{"--shop", n.shop.URL, "--consumer-key", testkit.WooConsumerKey, "--consumer-secret", testkit.WooConsumerSecret, "--url", n.url}
}

func (n newcomer) answering(answers []string, flags ...string) testkit.Result {
	n.t.Helper()
	n.Stdin = strings.Join(answers, "\n")
	result := n.Run(append([]string{"init"}, flags...)...)
	if shown := regexp.MustCompile(`hush|(ck|cs|sk)_test|whsec_\w|[0-9a-f]{64}[^']`).FindString(result.Stdout + result.Stderr); shown != "" {
		n.t.Errorf("a secret is shown: %s", shown)
	}
	return result
}

func (n newcomer) read(name string) string {
	n.t.Helper()
	text, err := os.ReadFile(filepath.Join(n.Dir, name))
	if err != nil {
		n.t.Fatal(err)
	}
	return string(text)
}

func (n newcomer) wantWebhooks(want int) {
	n.t.Helper()
	if got := len(n.shop.Rows("webhooks")); got != want {
		n.t.Errorf("the shop has %d webhooks, want %d", got, want)
	}
}

func (n newcomer) wantNoLine(names ...string) {
	n.t.Helper()
	for _, name := range names {
		if strings.Contains(n.read(".env"), "KEYBRIDGE_"+name+"=") {
			n.t.Errorf(".env sets %s", name)
		}
	}
}

func TestInitLeavesAnInstallationThatTheDoctorPasses(t *testing.T) {
	t.Parallel()
	n := arrive(t)
	box := testkit.NewMailboxWith(t, testkit.MailboxOptions{User: "acme", Password: "hush$'#"})
	mailFlags := []string{"--smtp-url", strings.TrimPrefix(box.Settings()[0], "SMTP_URL="), "--mail-from", "Acme #1 <licenses@example.com>", "--admin-emails", "me@example.com"}
	succeeds(t, n.withFlags(mailFlags...), "accepts the password", "order.created", "catalog apply catalog.yaml", "keybridge serve", "sync --all",
		"/.env. Without its secret", filepath.Base(n.Dir)+"/catalog.yaml.")
	n.wantWebhooks(8)
	mentions(t, n.read(".env"), "KEYBRIDGE_SECRET=", "KEYBRIDGE_ADMIN_TOKEN=", "KEYBRIDGE_TRUSTED_PROXIES=127.0.0.1,::1")
	if info, err := os.Stat(filepath.Join(n.Dir, ".env")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf(".env: %v, %v", info, err)
	}
	succeeds(t, n.Run("catalog", "apply", "catalog.yaml"), "8 products")
	n.Serve()
	succeeds(t, n.Run("doctor"), "All 8 webhooks are active", "accepts the password")

	settings, edited := "# mine\nOTHER=1\n"+n.read(".env"), n.read("catalog.yaml")+"# edited\n"
	write(t, n.Program, ".env", settings)
	write(t, n.Program, "catalog.yaml", edited)
	succeeds(t, n.withFlags(), ".env stays as it is")
	succeeds(t, n.answering(make([]string, 12)), ".env stays as it is", "[smtp://...@127.0.0.1:")
	if n.read(".env") != settings || n.read("catalog.yaml") != edited {
		t.Error("a repeat changed a file")
	}
	n.wantWebhooks(8)

	succeeds(t, n.withFlags("--smtp-url", "none"), "Wrote to .env: SMTP_URL.", "Restart the server")
	elsewhere := n
	elsewhere.Program = testkit.Install(t, n.Env)
	fails(t, elsewhere.withFlags(), "a Keybridge with other data")
}

func TestInitAsksAgainUntilAnAnswerWorks(t *testing.T) {
	t.Parallel()
	n := arrive(t)
	box := testkit.NewMailboxWith(t, testkit.MailboxOptions{User: "acme", Password: "hush @/#"})
	_, server, _ := strings.Cut(box.Settings()[0], "@")
	succeeds(t, n.answering([]string{
		testkit.WooConsumerSecret, n.shop.URL + "/\r",
		testkit.WooConsumerKey, "cs_hush", "", testkit.WooConsumerSecret,
		n.shop.URL, n.url,
		"postgres://me:hush@db/name", "sqlite",
		server, "acme", "hush", "licenses@example.com", server, "acme", "hush @/#", "",
		"hush", "me@example.com",
		"perhaps", "no",
	}), "not a plain web address", "401", "type keep", "is not like mysql://", "535", "no e-mail address", "accepts the password")
	n.wantWebhooks(8)
	mentions(t, n.read(".env"), "KEYBRIDGE_URL="+n.url+"\n", "KEYBRIDGE_ADMIN_EMAILS=me@example.com\n")
}

func TestInitChangesNothingWhenAFlagIsWrong(t *testing.T) {
	t.Parallel()
	n := arrive(t)
	box := testkit.NewMailbox(t)
	box.Reject("licenses@example.com")
	smtp := strings.TrimPrefix(box.Settings()[0], "SMTP_URL=")
	fails(t, n.answering(nil), "--shop")
	fails(t, n.answering([]string{n.shop.URL, testkit.WooConsumerKey, "cs_hush"}), "401")
	fails(t, n.withFlags("--consumer-secret", "cs_hush"), "--consumer-secret", "401")
	fails(t, n.withFlags("--url", n.shop.URL), "--url", "--keep-url")
	fails(t, n.withFlags("--addr", "127.0.0.1:0"), "--addr", "the environment")
	fails(t, n.withFlags("--database-url", "mysql://me:hush@/name?socket=missing.sock"), "--database-url", "missing.sock")
	fails(t, n.withFlags("--database-url", "new"), "--sql")
	fails(t, n.withFlags("--smtp-url", smtp), "--mail-from")
	fails(t, n.withFlags("--smtp-url", smtp, "--mail-from", "licenses@example.com"), "refuses the sender")
	n.shop.Set(testkit.WooQuirks{ReadOnly: true})
	fails(t, n.withFlags(), "Read/Write", "Nothing was changed")
	wantEmpty(t, n.Dir)
	n.wantWebhooks(0)
}

func TestInitGoesOnWithAnAddressThatIsNotReadyIfAsked(t *testing.T) {
	t.Parallel()
	n := arrive(t)
	succeeds(t, n.answering([]string{n.shop.URL, testkit.WooConsumerKey, testkit.WooConsumerSecret, n.shop.URL + "/later", "keep"}), "Have a proxy")
	succeeds(t, n.withFlags("--url", n.shop.URL+"/later", "--keep-url"), ".env stays as it is", "Have a proxy")
}

func TestInitKeepsSecretsWhereverTheyAre(t *testing.T) {
	t.Parallel()
	t.Run("in the environment and in a file", func(t *testing.T) {
		n := arrive(t)
		n.Env["KEYBRIDGE_SECRET"] = strings.Repeat("hush", 8)
		write(t, n.Program, "webhook", "hush-webhook\n")
		write(t, n.Program, ".env", "KEYBRIDGE_WOO_WEBHOOK_SECRET_FILE=webhook\n")
		succeeds(t, n.withFlags())
		n.wantNoLine("SECRET", "WOO_WEBHOOK_SECRET")
		if got := n.shop.Rows("webhooks")[0]["secret"]; got != "hush-webhook" {
			t.Errorf("the webhooks have the secret %v", got)
		}

		delete(n.Env, "KEYBRIDGE_SECRET")
		fails(t, n.withFlags(), "a secret that is not here")
		n.Env["KEYBRIDGE_SECRET"] = strings.Repeat("hush", 9)
		fails(t, n.withFlags(), "does not fit")
	})
	t.Run("generated by a server that runs", func(t *testing.T) {
		n := arrive(t)
		n.Serve()
		succeeds(t, n.withFlags(), "the secret fits", "data/secret", "Restart the server")
		n.wantNoLine("SECRET")
	})
	t.Run("in another folder", func(t *testing.T) {
		n := arrive(t)
		succeeds(t, n.withFlags())
		n.Program = testkit.Install(t, n.Env)
		fails(t, n.withFlags(), "already has webhooks", "--replace-webhooks")
		wantEmpty(t, n.Dir)
		succeeds(t, n.withFlags("--replace-webhooks"))
		n.wantWebhooks(8)
	})
}

func TestInitCanBeStoppedAndRunAgain(t *testing.T) {
	t.Parallel()
	n := arrive(t)
	stopAt := func(route string) testkit.Result {
		reached := make(chan struct{}, 10)
		n.shop.Intercept(func(w http.ResponseWriter, r *http.Request, shop http.Handler) {
			if r.Method != http.MethodPost || !strings.HasSuffix(r.URL.Path, route) {
				shop.ServeHTTP(w, r)
				return
			}
			reached <- struct{}{}
			testkit.WooSlow(w, r, shop)
		})
		defer n.shop.Intercept(nil)
		process := n.Start(append([]string{"init"}, n.flags()...)...)
		eventually(t, "a request to "+route, func() bool { return len(reached) > 0 })
		return process.Stop()
	}
	fails(t, stopAt("webhooks/batch"), "nothing was changed")
	wantEmpty(t, n.Dir)
	fails(t, stopAt("webhooks"), "run keybridge init again")
	succeeds(t, n.answering(nil), ".env stays as it is", "Wrote a draft")
	n.wantWebhooks(8)
}

func TestInitConnectsNoShopBeforeTheSwitch(t *testing.T) {
	t.Parallel()
	n := arrive(t)
	succeeds(t, n.answering([]string{n.shop.URL, testkit.WooConsumerKey, testkit.WooConsumerSecret, n.url, "", "", "yes"}), "moving-in.md")
	succeeds(t, n.answering(make([]string, 12)), ".env stays as it is")
	succeeds(t, n.withFlags("--moving-in"), ".env stays as it is")
	n.wantWebhooks(0)
	n.wantNoLine("WOO_CONSUMER_KEY", "WOO_WEBHOOK_SECRET")
	succeeds(t, n.Run("catalog", "apply", "catalog.yaml"), "8 products")

	succeeds(t, n.withFlags())
	n.wantWebhooks(8)
	fails(t, n.withFlags("--moving-in"), "issues keys too")
}

func TestInitServesAVendorWithStripeAlone(t *testing.T) {
	t.Parallel()
	n, account := arrive(t), testkit.NewStripeAPI(t)
	n.Env["KEYBRIDGE_STRIPE_API_URL"] = account.URL
	succeeds(t, n.answering(nil, "--shop", "none", "--url", n.url), "stripe.md")
	succeeds(t, n.Run("catalog", "apply", "catalog.yaml"), "1 product")
	succeeds(t, n.answering([]string{"", "", "pk_hush", "whsec_hush", testkit.StripeKey, ""}), "not a secret key", "The API key works")
	mentions(t, n.read(".env"), "STRIPE_API_KEY="+testkit.StripeKey, "STRIPE_WEBHOOK_SECRET=whsec_hush")
	n.wantNoLine("WOO_WEBHOOK_SECRET")
}

func TestInitsSQLMakesADatabaseThatWorks(t *testing.T) {
	t.Parallel()
	admin, host, n := testdb.MariaDB(t), testdb.SharedHost(t), arrive(t)
	server, err := url.Parse(admin["KEYBRIDGE_DATABASE_URL"])
	if err != nil {
		t.Fatal(err)
	}
	printed := n.Run("init", "--sql", "--database-server", server.Host, "--wordpress-database", "my-shop")
	documented := regexp.MustCompile(`GRANT .* ON keybridge\.\* TO`).Find(testkit.ReadFile(t, "..", "..", "docs", "guides", "production.md"))
	succeeds(t, printed, string(documented)+" keybridge@", "GRANT SELECT ON `my-shop`.*")
	host.Exec(t, regexp.MustCompile(`(?m)^[A-Z][^;]+`).FindAllString(printed.Stdout, -1)...)
	t.Cleanup(func() { host.Exec(t, "DROP DATABASE keybridge", "DROP USER keybridge@'127.0.0.1'") })
	address := regexp.MustCompile(`mysql://\S+`).FindString(printed.Stdout)

	for _, right := range []string{"INSERT, CREATE, INDEX", "SELECT, UPDATE, DELETE, ALTER"} {
		host.Exec(t, fmt.Sprintf("REVOKE %s ON keybridge.* FROM keybridge@'127.0.0.1'", right))
		fails(t, n.withFlags("--database-url", address), "grant it "+right+".")
		host.Exec(t, fmt.Sprintf("GRANT %s ON keybridge.* TO keybridge@'127.0.0.1'", right))
	}

	licensed := n
	licensed.Program = testkit.Install(t, n.Env)
	succeeds(t, licensed.Run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")))
	write(t, licensed.Program, "keys.csv", "key,product,email\nold-key-0001,acme-forms-pro,a@example.com\n")
	succeeds(t, licensed.Run("import", "keys.csv"))
	fails(t, licensed.withFlags("--database-url", address), "your licenses are in", "backup")

	n.Serve().Stop() // which generates a secret
	succeeds(t, n.withFlags("--database-url", address), "MySQL database keybridge")
	mentions(t, n.read(".env"), "KEYBRIDGE_SECRET_FILE=data/secret\n")
	succeeds(t, n.Run("catalog", "apply", "catalog.yaml"), "8 products")
	succeeds(t, n.withFlags(), "the secret fits", ".env stays as it is")
}
