package sdk_test

import (
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// standing sums up what each key that is not cancelled validates as.
func standing(s *testkit.Server, keys []string) map[string]string {
	all := map[string]string{}
	for _, key := range keys {
		answer := s.Validate(key, "elsewhere.example")
		all[key] = fmt.Sprint(answer["status"], answer["plan"], answer["expiresAt"], answer["seatLimit"], answer["renewUrl"])
	}
	return all
}

// The worst day: of a running installation, only the secret and the catalog are left.
func TestALostDatabaseLosesNoKeyAndNoSite(t *testing.T) {
	t.Parallel()
	shop := testkit.NewWooShop(t)
	testkit.Binary(t) // builds it first, so that the port is free only for a moment
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	program := testkit.Install(t, testkit.WithSettings(testdb.SQLite(t), append(shop.Settings(), "ADDR="+free.Addr().String())...))
	run := func(args ...string) {
		t.Helper()
		if result := program.Run(args...); result.Code != 0 {
			t.Fatalf("keybridge %v: %s", args, result.Stderr)
		}
	}
	run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml"))
	run("sync")
	_ = free.Close()
	server := program.Serve()
	v := &vendor{Server: server.HTTP}
	v.Settings.URL = "http://" + server.Addr

	sell := func(records ...testkit.WooRecord) {
		for _, record := range records {
			shop.Put(record)
			v.PostWoo(record.Topic(), record.Body(t)).Want(http.StatusOK)
			for deadline := time.Now().Add(time.Minute); len(testkit.List[struct{}](v.Server, "/deliveries?status=pending")) > 0; time.Sleep(10 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatal("a delivery stays pending")
				}
			}
		}
	}
	ago := func(days int) time.Time { return time.Now().UTC().Truncate(time.Second).AddDate(0, 0, -days) }
	buys := func(name string, id, days int, items ...int) testkit.WooOrder {
		return testkit.Order(id, ago(days), items...).By(0, name+"@example.com")
	}
	naming := func(o testkit.WooOrder, id int64) testkit.WooOrder {
		_, reference, _ := strings.Cut(fmt.Sprint(v.Validate(v.License(id).Key, host)["renewUrl"]), "keybridge_license=")
		o.Lines[0].Meta = object{"_keybridge_license": reference}
		return o
	}

	sell(buys("renews", 10, 700, testkit.ItemForms), buys("renews", 20, 340, testkit.ItemForms))
	sell(buys("twice", 30, 300, testkit.ItemForms), buys("twice", 40, 290, testkit.ItemForms))
	sell(naming(buys("colleague", 50, 10, testkit.ItemForms), 3))
	sell(buys("in.grace", 60, 366, testkit.ItemForms))
	refunded, outgrown := buys("refunded", 70, 50, testkit.ItemForms), buys("upgrades", 80, 40, testkit.ItemSEOPersonal)
	sell(refunded, refunded.Then("refunded", ago(49)), outgrown, buys("upgrades", 90, 39, testkit.ItemSEOBusiness), outgrown.Then("refunded", ago(38)))
	signUp := buys("subscribes", 100, 500, testkit.ItemBackup).By(7, "subscribes@example.com")
	renewed, renewal := signUp.Subscribe().Renew(110)
	sell(signUp, signUp.Subscribe(), renewal, renewed, buys("grows", 120, 20, testkit.ItemForms, testkit.ItemExtraSites))

	var keys, cancelled []string
	for _, l := range v.AllLicenses() {
		if key := v.License(l.ID).Key; l.Status == "cancelled" {
			cancelled = append(cancelled, key)
		} else {
			keys = append(keys, key)
		}
	}
	if len(keys) != 7 || len(cancelled) != 1 {
		t.Fatalf("the shop has the licenses %v", v.AllLicenses())
	}
	sites := map[int64]*site{1: newSite(t, v), 3: newSite(t, v)}
	for id, s := range sites {
		s.addPlugin(forms, v.plugin("1.0.0"))
		s.enter(forms, v.License(id).Key).has("This site is licensed.")
	}
	before := standing(v.Server, keys)

	server.Kill()
	files, err := filepath.Glob(filepath.Join(program.Env["KEYBRIDGE_DATA_DIR"], "*"))
	v.Must(err)
	for _, file := range files {
		v.Must(os.RemoveAll(file))
	}
	run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml"))
	run("sync", "--all")
	rebuilt := program.Serve().HTTP

	if after := standing(rebuilt, keys); !maps.Equal(after, before) || len(rebuilt.AllLicenses()) != len(keys) {
		t.Errorf("before: %v\nafter:  %v\nof %v", before, after, rebuilt.AllLicenses())
	}
	rebuilt.ExpectVerdict(cancelled[0], host, "invalid")
	rebuilt.ExpectAlerts()
	for _, s := range sites {
		s.nextDay()
		s.visit("/").has(licensed)
	}
	for _, key := range []string{keys[0], keys[2]} {
		rebuilt.ExpectVerdict(key, host, "valid")
	}
}
