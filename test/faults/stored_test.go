package faults

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"keybridge/billing/rules"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
	"keybridge/transfer"
)

var keepAs = flag.String("keep-databases", "", "write this version's databases to test/testdata/databases/NAME")

var storedRoutes = []string{
	"/licenses", "/licenses/1", "/licenses/1/activations", "/licenses/1/events", "/licenses/1/payments", "/licenses/1/downloads", "/licenses/2",
	"/deliveries", "/alerts", "/webhook-endpoints", "/products/acme-forms-pro/releases",
}

func subscription() testkit.WooSubscription {
	return testkit.Order(10, testkit.Day(0), testkit.ItemBackup).By(5, "subscriber@example.com").Subscribe()
}

// fill leaves something of every kind that is stored.
func fill(s *testkit.Server) {
	s.Admin(http.MethodPost, "/webhook-endpoints", testkit.Object{"url": "http://127.0.0.1:9/"}).Want(http.StatusCreated)
	refunded := testkit.Order(20, testkit.Day(0), testkit.ItemGallery)
	s.Send(testkit.Order(1, testkit.Day(0), testkit.ItemForms, testkit.ItemExtraSites), subscription(), refunded,
		refunded.Then("refunded", testkit.Day(0)), testkit.Order(30, testkit.Day(0), 555))
	key := s.License(1).Key
	s.Activate(key, "example.com").Want(http.StatusCreated)
	s.Activate(key, "müller.de").Want(http.StatusCreated)
	s.Request(http.MethodDelete, "/v1/licenses/"+key+"/domains/xn--mller-kva.de", nil).Want(http.StatusOK)
	s.Publish("acme-forms-pro", "1.0.0")
	s.Request(http.MethodGet, "/v1/licenses/"+key+"/download?product=acme-forms-pro&domain=example.com", nil).Want(http.StatusOK)
	s.Request(http.MethodPost, "/v1/trials", testkit.Object{"product": "acme-forms-pro", "email": "trial@example.com"}).Want(http.StatusAccepted)
	byHand := s.Issue("acme-bundle", "lifetime", testkit.Object{"organization": "Müller & Söhne 株式会社"})
	s.Edit(byHand.ID, testkit.Object{"status": "suspended", "seats": 7}).Want(http.StatusOK)
	file := "key,product,email,expires_at,seats,sites,woocommerce_order\nold-key,acme-seo,moved@example.com,2027-03-01T00:00:00Z,4,old.example.com,50\n"
	_, err := transfer.Import(s.T.Context(), s.Licenses, s.Billing, io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))), transfer.Options{})
	s.Must(err)
	fillMoved(s)
	s.Advance(0)
}

const movedOwner = "from-tables@example.com"

// fillMoved leaves what an import from a plugin's tables does.
func fillMoved(s *testkit.Server) {
	site := license.Site{Host: "moved.example.com", Origin: "https://moved.example.com"}
	_, err := s.Billing.Import(s.T.Context(), "import", []lifecycle.Imported{{
		Key: "moved-key", Plan: s.Licenses.KnownCatalog().Product("acme-seo").Plan(""), Status: license.Active,
		Owner: customer.Buyer{Account: license.WooAccountRef + "77", Email: movedOwner}, Sites: []lifecycle.ImportedSite{{Site: site}},
		Moved: &lifecycle.Moved{
			Plugin: config.DLM, Place: "wordpress.wp_", RowID: 9, ItemID: testkit.ItemSEOPersonal, UserID: 77, MasterKey: "master-key",
			Tokens: []lifecycle.MovedToken{{Value: "moved-token", Place: license.Place{Site: site, Folder: license.Root}}},
		},
	}})
	s.Must(errors.Join(err, s.Licenses.AdmitClients(s.T.Context(), lifecycle.Clients{
		Protocol: config.DLM, Place: "wordpress.wp_", ItemNames: []models.ItemName{{Name: "Old title", ItemID: testkit.ItemSEOPersonal}},
		Credentials: []models.Credential{{KeyHash: license.HashConsumerKey("ck"), SecretHash: license.HashConsumerSecret("cs"), Routes: "validate"}},
	})))
}

func expectMoved(s *testkit.Server) {
	const route = "/wp-json/dlm/v1/licenses/validate/moved-token?consumer_key=ck&consumer_secret="
	s.Request(http.MethodGet, route+"wrong", nil).Want(http.StatusUnauthorized)
	answer := s.Request(http.MethodGet, route+"cs", nil).Want(http.StatusOK).Object()
	opened, err := s.Query.ByOtherKey(s.T.Context(), "master-key")
	s.Must(err)
	want := map[string]any{"deactivated_at": nil, "license": map[string]any{"id": 9.0, "license_key": "moved-key"}}
	if !holds(answer["data"], want) || len(opened) != 1 {
		s.T.Errorf("the token gives %v, and the master key opens %d licenses", answer, len(opened))
	}
}

func answers(s *testkit.Server) map[string]any {
	all := map[string]any{}
	for _, route := range storedRoutes {
		all[route] = s.Admin(http.MethodGet, route, nil).Want(http.StatusOK).Object()
	}
	return all
}

// holds allows for the fields that later versions add.
func holds(now, then any) bool {
	switch then := then.(type) {
	case map[string]any:
		object, ok := now.(map[string]any)
		for field, value := range then {
			ok = ok && holds(object[field], value)
		}
		return ok
	case []any:
		list, ok := now.([]any)
		ok = ok && len(list) == len(then)
		for i := 0; ok && i < len(then); i++ {
			ok = holds(list[i], then[i])
		}
		return ok
	}
	return now == then
}

// client runs one of the server's programs on the database, as a backup or a restore does.
func client(t *testing.T, database *config.MySQL, input []byte, program string, options ...string) []byte {
	host, port, _ := net.SplitHostPort(database.Addr)
	cmd := exec.Command(program, append(append([]string{"--no-defaults", "-h", host, "-P", port, "-u", database.User}, options...), database.Name)...)
	cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), "MYSQL_PWD="+database.Password), bytes.NewReader(input), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", program, err)
	}
	return out
}

func backUp(t *testing.T, s *testkit.Server) []byte {
	if database := s.Settings.Database.MySQL; database != nil {
		return client(t, database, nil, testdb.Dumper(), "--single-transaction", "--hex-blob", "--skip-comments")
	}
	path := filepath.Join(t.TempDir(), "backup.db")
	db, err := sql.Open("sqlite", filepath.Join(s.Settings.DataDir, models.SQLiteFile))
	s.Must(err)
	_, err = db.Exec("VACUUM INTO ?", path)
	s.Must(errors.Join(err, db.Close()))
	data, err := os.ReadFile(path)
	s.Must(err)
	return data
}

// expectRestored restores a backup into the empty database of env, and checks that it is whole and goes on working.
func expectRestored(t *testing.T, env map[string]string, backup []byte, want map[string]any) *testkit.Server {
	load(t, env, backup)
	return expectWhole(t, env, want)
}

// load puts an SQLite file or a dump into the empty database of env.
func load(t *testing.T, env map[string]string, backup []byte) {
	settings, err := config.Parse(env)
	if err == nil && settings.Database.MySQL == nil {
		err = os.WriteFile(filepath.Join(settings.DataDir, models.SQLiteFile), backup, 0o600)
	} else if err == nil {
		client(t, settings.Database.MySQL, backup, testdb.Client())
	}
	if err != nil {
		t.Fatal(err)
	}
}

func expectWhole(t *testing.T, env map[string]string, want map[string]any) *testkit.Server {
	s := testkit.On(t, env)
	got := answers(s)
	for route, then := range want {
		if !holds(got[route], then) {
			t.Errorf("%s answered\n%v\nand now answers\n%v", route, then, got[route])
		}
	}
	expectNothingToDecide(t, s)
	s.ExpectVerdict(s.License(1).Key, "example.com", "valid")
	if strings.Contains(fmt.Sprint(want), movedOwner) {
		expectMoved(s)
	}
	before := len(s.AllLicenses())
	s.Send(subscription().Renew(40))
	if before > 5 { // the oldest databases hold no import
		s.Send(testkit.Order(50, testkit.Day(-122), testkit.ItemSEOPersonal))
		s.ExpectVerdict("old-key", "old.example.com", "valid")
	}
	if licenses := s.AllLicenses(); len(licenses) != before || licenses[1].String() != "yearly active 2028-07-01 2 seats renews" {
		t.Errorf("after a renewal, and the order of an imported key: %v", licenses)
	}
	return s
}

// expectNothingToDecide checks that today's rules agree with the stored purchases and licenses.
func expectNothingToDecide(t *testing.T, s *testkit.Server) {
	state := s.LoadEverything()
	for _, entry := range state.Facts {
		if changes := s.Decide(state, rules.Backlog(entry.Ref)); !changes.Empty() {
			t.Errorf("deciding again on %s changes %+v", entry.Ref, changes)
		}
	}
	sold, err := s.Licenses.Catalog(t.Context())
	s.Must(err)
	for _, l := range state.Licenses {
		if terms := state.TermsOf(l, sold, s.Now()); !l.Revoked && !reflect.DeepEqual(terms, l.Terms) {
			t.Errorf("license %d adds up to %+v, and has %+v", l.ID, terms, l.Terms)
		}
	}
}

func kinds() map[string]func(testing.TB) map[string]string {
	return map[string]func(testing.TB) map[string]string{"sqlite": testdb.SQLite, "mariadb": testdb.MariaDB}
}

func TestABackupOfARunningServerRestoresWhole(t *testing.T) {
	for kind, empty := range kinds() {
		t.Run(kind, func(t *testing.T) {
			s := testkit.On(t, empty(t))
			fill(s)
			backup, want := backUp(t, s), answers(s)
			expectRestored(t, empty(t), backup, want)
			if *keepAs == "" {
				return
			}
			var packed bytes.Buffer
			packer := gzip.NewWriter(&packed)
			_, err := packer.Write(backup)
			s.Must(errors.Join(err, packer.Close()))
			answered, err := json.MarshalIndent(want, "", " ")
			s.Must(errors.Join(err, os.MkdirAll(testkit.Path("databases", *keepAs), 0o755)))
			s.Must(os.WriteFile(testkit.Path("databases", *keepAs, kind+".gz"), packed.Bytes(), 0o644))
			s.Must(os.WriteFile(testkit.Path("databases", *keepAs, kind+".json"), answered, 0o644))
		})
	}
}

func TestARestoreNeedsTheGeneratedSecretAndTheReleaseFiles(t *testing.T) {
	s := testkit.On(t, map[string]string{"KEYBRIDGE_DATA_DIR": t.TempDir()})
	fill(s)
	backup, want := backUp(t, s), answers(s)

	without := t.TempDir()
	s.Must(os.WriteFile(filepath.Join(without, models.SQLiteFile), backup, 0o600))
	result := testkit.Install(t, map[string]string{"KEYBRIDGE_DATA_DIR": without}).Run("export")
	if result.Code == 0 || !strings.Contains(result.Stderr, "secret is missing") {
		t.Errorf("without its secret: %+v", result)
	}

	with := t.TempDir()
	secret, err := os.ReadFile(filepath.Join(s.Settings.DataDir, "secret"))
	s.Must(errors.Join(err, os.WriteFile(filepath.Join(with, "secret"), secret, 0o600)))
	s.Must(os.CopyFS(filepath.Join(with, "releases"), os.DirFS(filepath.Join(s.Settings.DataDir, "releases"))))
	restored := expectRestored(t, map[string]string{"KEYBRIDGE_DATA_DIR": with}, backup, want)
	link := restored.Request(http.MethodGet, "/v1/licenses/"+s.License(1).Key+"/download?product=acme-forms-pro&domain=example.com", nil).Want(http.StatusOK)
	if zip := restored.Request(http.MethodGet, link.Object()["url"].(string), nil); !bytes.Equal(zip.Body, testkit.PluginZip("acme-forms-pro", "1.0.0").Bytes()) {
		t.Errorf("the release came back as %d, %.100q", zip.Status, zip.Body)
	}
}

func TestTheDatabasesOfEveryReleaseOpenWhole(t *testing.T) {
	files, err := filepath.Glob(testkit.Path("databases", "*", "*.gz"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no databases: %v", err)
	}
	for _, file := range files {
		release, kind := filepath.Base(filepath.Dir(file)), strings.TrimSuffix(filepath.Base(file), ".gz")
		t.Run(release+" "+kind, func(t *testing.T) {
			expectRestored(t, kinds()[kind](t), storedDatabase(t, release, kind), storedAnswers(t, "databases", release, kind+".json"))
		})
	}
}

func storedDatabase(t *testing.T, release, kind string) []byte {
	unpacker, err := gzip.NewReader(bytes.NewReader(testkit.ReadFile(t, "databases", release, kind+".gz")))
	if err != nil {
		t.Fatal(err)
	}
	database, err := io.ReadAll(unpacker)
	if err != nil {
		t.Fatal(err)
	}
	return database
}

func storedAnswers(t *testing.T, path ...string) (answers map[string]any) {
	if err := json.Unmarshal(testkit.ReadFile(t, path...), &answers); err != nil {
		t.Fatal(err)
	}
	return answers
}

// leastPrivileged gives an empty database, and a user with only the grants that the manual names.
func leastPrivileged(t *testing.T) map[string]string {
	env := testdb.MariaDB(t)
	settings, err := config.Parse(env)
	if err != nil {
		t.Fatal(err)
	}
	database := settings.Database.MySQL
	grants := regexp.MustCompile(`GRANT (.*) ON keybridge`).FindSubmatch(testkit.ReadFile(t, "..", "..", "docs", "guides", "production.md"))[1]
	client(t, database, fmt.Appendf(nil, "CREATE USER IF NOT EXISTS least@'127.0.0.1' IDENTIFIED BY 'least'; GRANT %s ON %s.* TO least@'127.0.0.1'", grants, database.Name), testdb.Client())
	env["KEYBRIDGE_DATABASE_URL"] = "mysql://least:least@" + database.Addr + "/" + database.Name
	return env
}

func TestTheDocumentedGrantsAreEnough(t *testing.T) {
	s := testkit.On(t, leastPrivileged(t))
	fill(s)
	s.ExpectVerdict(s.License(1).Key, "example.com", "valid")
}
