package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

// hush is in every secret that a test expects to stay out of messages.
const (
	hush       = "hush"
	goodSecret = hush + "-0123456789-0123456789-0123456789"
)

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refused checks for a one-line error with a remedy, the wanted parts and no secret.
func refused(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("accepted; want an error with %q", parts)
	}
	message := err.Error()
	if strings.Contains(message, "\n") || strings.Contains(message, hush) || !strings.Contains(message, "; ") {
		t.Errorf("not one line with a remedy and without the secret: %s", message)
	}
	for _, part := range parts {
		if !strings.Contains(message, part) {
			t.Errorf("%q lacks %q", message, part)
		}
	}
}

func environOf(assignments ...string) map[string]string {
	environ := map[string]string{}
	for _, assignment := range assignments {
		name, value, _ := strings.Cut(assignment, "=")
		environ["KEYBRIDGE_"+name] = value
	}
	return environ
}

func settingsOf(t *testing.T, assignments ...string) Settings {
	t.Helper()
	s, err := Parse(environOf(assignments...))
	succeeds(t, err)
	return s
}

func fileWith(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	succeeds(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestWithoutSettingsItRunsLocallyOnSQLite(t *testing.T) {
	t.Setenv("KEYBRIDGE_GRACE_DAYS", "9") // Parse must not see the process's environment.
	want := Settings{
		Addr: "127.0.0.1:8080", URL: "http://127.0.0.1:8080", DataDir: "./data", Database: Database{MaxConnections: 10},
		GraceDays: 3, AutoDeactivate: true, StripWWW: true, Woo: Woo{PaidStatuses: []string{"processing", "completed"}},
		Stripe: Stripe{APIURL: "https://api.stripe.com"},
		Zone:   time.UTC, Mail: Mail{ReminderDays: []int{30, 15, 7}},
	}
	equal(t, settingsOf(t), want)
	equal(t, settingsOf(t, "ADDR=", "GRACE_DAYS= ", "STRIP_WWW=", "SECRET_FILE=", "DATABASE_URL="), want)
}

func TestEverySettingIsRead(t *testing.T) {
	got := settingsOf(t, "ADDR=:9000", "URL=https://example.com/keys/", "DATA_DIR=/srv/kb", "DATABASE_URL=mysql://kb:pw@db/shop",
		"DATABASE_MAX_CONNECTIONS= 4 ", "SECRET="+goodSecret, "ADMIN_TOKEN=a"+goodSecret, "VENDOR_KEYS=a, b,",
		"TRUSTED_PROXIES=10.0.0.0/8, ::1", "GRACE_DAYS=0", "AUTO_DEACTIVATE=False", "STRIP_WWW=off",
		"WOO_WEBHOOK_SECRET=n$w #1", "WOO_WEBHOOK_SECRET_PREVIOUS=${old}", "WOO_URL=https://shop.example.com/",
		"WOO_ALIASES=example.de, http://example.fr/,", "WOO_PAID_STATUSES=WC-Completed, shipped,completed", "WOO_CONSUMER_KEY=ck_1", "WOO_CONSUMER_SECRET=cs_1",
		"STRIPE_WEBHOOK_SECRET=whsec_new\n", "STRIPE_WEBHOOK_SECRET_PREVIOUS=whsec_old", "STRIPE_API_KEY=rk_test_1", "STRIPE_API_URL=http://127.0.0.1:12111/")
	equal(t, got, Settings{
		Addr: ":9000", URL: "https://example.com/keys", DataDir: "/srv/kb",
		Database: Database{MySQL: &MySQL{User: "kb", Password: "pw", Addr: "db:3306", Name: "shop"}, MaxConnections: 4},
		Secret:   goodSecret, AdminToken: "a" + goodSecret, VendorKeys: []string{"a", "b"}, TrustedProxies: []string{"10.0.0.0/8", "::1"},
		Woo:    Woo{"n$w #1", "${old}", "https://shop.example.com", []string{"https://example.de", "http://example.fr/"}, []string{"completed", "shipped"}, "ck_1", "cs_1"},
		Stripe: Stripe{"whsec_new", "whsec_old", "rk_test_1", "http://127.0.0.1:12111"},
		Zone:   time.UTC, Mail: Mail{ReminderDays: []int{30, 15, 7}},
	})
}

func TestThePublicAddressFollowsTheListenAddress(t *testing.T) {
	for addr, want := range map[string]string{
		":81": "http://localhost:81", "0.0.0.0:81": "http://localhost:81", "[::]:81": "http://localhost:81", "[::1]:0": "http://[::1]:0",
	} {
		equal(t, settingsOf(t, "ADDR="+addr).URL, want)
	}
}

func TestDatabaseAddresses(t *testing.T) {
	for address, want := range map[string]MySQL{
		"mysql://u:a%23%2Fb@c:d@[::1]:3307/n?tls=skip-verify": {User: "u", Password: "a#/b@c:d", Addr: "[::1]:3307", Name: "n", TLS: "skip-verify"},
		"mariadb://u@localhost/n?socket=/run/my.sock":         {User: "u", Socket: "/run/my.sock", Name: "n"},
		"mysql://u:p@/n?socket=/run/my.sock":                  {User: "u", Password: "p", Socket: "/run/my.sock", Name: "n"},
	} {
		equal(t, *settingsOf(t, "DATABASE_URL="+address, "SECRET="+goodSecret).Database.MySQL, want)
	}
}

func TestABadSettingIsNamedAndNoSecretShown(t *testing.T) {
	for _, assignment := range []string{
		"ADDR=8080", "ADDR=localhost:99999", "ADDR=http://localhost:80", "ADDR_FILE=x",
		"URL=example.com", "URL=https://u:hush@example.com", "URL=https://example.com/?a=1", "WOO_URL=ftp://example.com",
		"DATABASE_URL=postgres://u:hush@db/n", "DATABASE_URL=u:hush@tcp(db)/n", "DATABASE_URL=mysql://u:hush@db",
		"DATABASE_URL=mysql://u:hush#1@db/n", "DATABASE_URL=mysql://u:hush%zz@db/n", "DATABASE_URL=mysql://u:1@a/hush@db/n",
		"DATABASE_URL=mysql://u:1@a?hush@db/n", "DATABASE_URL=mysql://u:hush@db/n?tls=maybe", "DATABASE_URL=mysql://u:hush@/n",
		"DATABASE_MAX_CONNECTIONS=0", "DATABASE_MAX_CONNECTIONS=ten", "SECRET=hush", "SECRET_FILE=" + goodSecret,
		"ADMIN_TOKEN=hush", "ADMIN_TOKEN=" + goodSecret + "\n", "VENDOR_KEYS=hush\nhush", "TRUSTED_PROXIES=proxy.example",
		"TRUSTED_PROXIES=10.0.0.0/33", "GRACE_DAYS=-1", "GRACE_DAYS=1.5", "GRACE_DAYS=99999999999999999999", "STRIP_WWW=maybe",
		"WOO_PAID_STATUSES=completed,wc-refunded", "WOO_PAID_STATUSES=Cancelled", "WOO_PAID_STATUSES=,", "WOO_PAID_STATUSES=a;b",
		"WOO_ALIASES=*.example.com", "WOO_ALIASES=example.de example.fr", "WOO_ALIASES=ftp://example.de",
	} {
		t.Run(assignment, func(t *testing.T) {
			_, err := Parse(environOf(assignment))
			name, _, _ := strings.Cut(assignment, "=")
			refused(t, err, "KEYBRIDGE_"+name)
		})
	}
}

func TestSettingsThatDoNotFitTogetherAreRefused(t *testing.T) {
	for want, assignments := range map[string][]string{
		"KEYBRIDGE_SECRET is needed with MySQL":         {"DATABASE_URL=mysql://u:hush@db/n"},
		"KEYBRIDGE_ADMIN_TOKEN is also a vendor key":    {"ADMIN_TOKEN=" + goodSecret, "VENDOR_KEYS=a," + goodSecret},
		"KEYBRIDGE_WOO_WEBHOOK_SECRET is not set":       {"WOO_WEBHOOK_SECRET_PREVIOUS=hush"},
		"KEYBRIDGE_SECRET_FILE are both set":            {"SECRET=" + goodSecret, "SECRET_FILE=" + fileWith(t, goodSecret)},
		"KEYBRIDGE_VENDOR_KEYS_FILE: the file is empty": {"VENDOR_KEYS_FILE=" + fileWith(t, "\n")},
		"larger than 1 MiB":                             {"SECRET_FILE=" + fileWith(t, strings.Repeat("x", 1<<20+1))},
	} {
		_, err := Parse(environOf(assignments...))
		refused(t, err, want)
	}
}

func TestSecretsComeFromFiles(t *testing.T) {
	environ := environOf("SECRET_FILE="+fileWith(t, goodSecret+"\r\n"), "DATABASE_URL_FILE="+fileWith(t, "mysql://u:p@db/n\n"))
	s, err := Parse(environ)
	succeeds(t, err)
	equal(t, s.Secret, goodSecret)
	equal(t, s.Database.MySQL.Name, "n")
	equal(t, len(environ), 2)
}

func TestHalfOfAStoresCredentialsIsRefused(t *testing.T) {
	for missing, settings := range map[string][]string{
		"WOO_URL":               {"WOO_CONSUMER_KEY=" + hush, "WOO_CONSUMER_SECRET=" + hush},
		"WOO_CONSUMER_SECRET":   {"WOO_URL=https://shop.example.com", "WOO_CONSUMER_KEY=" + hush},
		"STRIPE_WEBHOOK_SECRET": {"STRIPE_WEBHOOK_SECRET_PREVIOUS=" + hush},
		"STRIPE_API_KEY":        {"STRIPE_API_KEY=pk_live_" + hush},
	} {
		_, err := Parse(environOf(settings...))
		refused(t, err, "KEYBRIDGE_"+missing+" ")
	}
}
