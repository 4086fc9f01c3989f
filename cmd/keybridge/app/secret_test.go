package app_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const (
	newSecret = "SECRET=a-new-secret-for-tests-0123456789abcdef"
	orderKey  = "wc_order_Ab3dEf6hIj9kL"
	sessionID = "cs_test_a1B2c3D4e5F6g7H8i9J0k1L2m3N4o5P6"
)

func opens(t *testing.T, env map[string]string, settings ...string) error {
	parsed, err := config.Parse(testkit.WithSettings(env, settings...))
	if err != nil {
		return err
	}
	a, err := app.Open(t.Context(), parsed)
	if err == nil {
		err = a.Close()
	}
	return err
}

func expectRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q", err, words)
	}
}

func TestAChangeOfTheSecretKeepsKeysReferencesAndLinks(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		old, previous := testkit.On(t, env, "WOO_URL=https://shop.example.com"), "SECRET_PREVIOUS="+env["KEYBRIDGE_SECRET"]
		old.Publish("acme-forms-pro", "1.2.0")
		old.Admin(http.MethodPost, "/webhook-endpoints", testkit.Object{"url": "http://127.0.0.1:1/hook"}).Want(http.StatusCreated)
		first := testkit.Order(1, testkit.Day(0), testkit.ItemForms)
		old.Send(first)
		key := old.License(1).Key
		old.Activate(key, "example.com")
		record, err := old.Query.Record(t.Context(), 1)
		old.Must(err)
		mailed := old.Licenses.DownloadsPath(record.License)
		update := old.Request(http.MethodGet, "/v1/wp/update-check?slug=acme-forms-pro&version=1.0&site=example.com&license_key="+key, nil).Body
		updateLink := regexp.MustCompile(`/v1/wp/package/[^"]+`).FindString(string(update))
		lasting := func(s *testkit.Server) string {
			s.Visitor().Get(mailed).Want(http.StatusOK)
			s.Visitor().Get("/portal/order/1?key=wc_order_1").Has(key)
			endpoint := s.Admin(http.MethodGet, "/webhook-endpoints/1", nil).Want(http.StatusOK).Object()["secret"]
			return fmt.Sprint(s.License(1).Key, s.Validate(key, "example.com"), s.ShopTokens(), endpoint)
		}
		before := lasting(old)
		expectRefusal(t, opens(t, env, newSecret), "KEYBRIDGE_SECRET_PREVIOUS")

		// A command with the new settings leaves the running server able to read what it writes.
		changing := testkit.On(t, old.Env, newSecret, previous)
		byCommand := changing.Issue("acme-seo", "personal")
		if old.License(byCommand.ID).Key != byCommand.Key {
			t.Error("the old server cannot read the new key")
		}
		changing.Must(changing.Licenses.ChangeSecret(t.Context()))
		changing.Request(http.MethodGet, updateLink, nil).Want(http.StatusFound)

		changed := testkit.On(t, old.Env, newSecret)
		changed.Send(first.Then("completed", testkit.Day(0)), testkit.Order(2, testkit.Day(0), testkit.ItemGallery))
		changed.ExpectAlerts()
		if after := lasting(changed); after != before || changed.License(byCommand.ID).Key != byCommand.Key {
			t.Errorf("before: %s\nafter:  %s", before, after)
		}
		changed.Request(http.MethodGet, updateLink, nil).Want(http.StatusForbidden)
		expectRefusal(t, opens(t, env), "does not fit")

		rebuilt := testkit.On(t, testdb.SQLite(t), newSecret, previous)
		rebuilt.Send(first, testkit.Order(2, testkit.Day(0), testkit.ItemGallery))
		if rebuilt.License(1).Key != key || rebuilt.License(2).Key != changed.License(3).Key {
			t.Error("a rebuild with both secrets gives other keys")
		}
	})
}

func TestAChangeOfTheSecretThatIsCutOffNeedsBothSecrets(t *testing.T) {
	env := testdb.SQLite(t)
	previous := "SECRET_PREVIOUS=" + env["KEYBRIDGE_SECRET"]
	l := testkit.On(t, env).Issue("acme-seo", "personal")
	s := testkit.On(t, env, newSecret, previous)
	exec(s, "CREATE TRIGGER cut BEFORE UPDATE OF key_sealed ON kb_licenses BEGIN SELECT RAISE(ABORT, 'cut off'); END")
	expectRefusal(t, s.Licenses.ChangeSecret(t.Context()), "cut off")
	exec(s, "DROP TRIGGER cut")
	expectRefusal(t, opens(t, env, newSecret), "not finished")
	expectRefusal(t, opens(t, env, previous), "set KEYBRIDGE_SECRET to the new one")

	s.Must(testkit.On(t, env, newSecret, previous).RunJobs(t.Context()))
	if testkit.On(t, env, newSecret).License(l.ID).Key != l.Key {
		t.Error("the key has changed")
	}
}

func exec(s *testkit.Server, sql string, values ...any) {
	s.Must(s.DB.Write(s.T.Context(), func(db *gorm.DB) error { return db.Exec(sql, values...).Error }))
}

func expectNothingToOpenAReceipt(s *testkit.Server) {
	s.T.Helper()
	stored := strings.ReplaceAll(everything(s), strings.ToLower("pi_"+sessionID), "") // the stand-in names a payment after its session
	for _, secret := range []string{orderKey, sessionID, s.License(1).Key} {
		if strings.Contains(stored, strings.ToLower(secret)) {
			s.T.Errorf("the database holds %s", secret)
		}
	}
}

func keyedOrder() testkit.WooOrder {
	o := testkit.Order(1, testkit.Day(0), testkit.ItemForms)
	o.Fields = testkit.Object{"order_key": orderKey, "payment_url": "https://shop.example.com/checkout/order-pay/1/?pay_for_order=true&key=" + orderKey}
	return o
}

func TestACopyOfTheDatabaseOpensNoReceipt(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := testkit.NewStripeShop(t, env, testkit.NewShape, "STRIPE_API_KEY="+testkit.StripeKey)
		s.Send(keyedOrder())
		s.Emit(testkit.StripeCustomer{ID: "cus_1", Email: "other@example.com"}.Buys(sessionID, testkit.Day(0), testkit.PriceForms).Completed())
		ofGateway := testkit.RawStripe{"id": "seti_1", "return_url": "https://shop.example.com/checkout/order-received/1/?key=" + orderKey}
		s.Post([]testkit.StripeEvent{{Type: "setup_intent.created", At: testkit.Day(0), Object: ofGateway}})
		s.Visitor().Get("/portal/order/1?key=" + orderKey).Has(s.License(1).Key)
		s.Visitor().Get("/portal/stripe?session_id=" + sessionID).Has(s.License(2).Key)
		expectNothingToOpenAReceipt(s.Server)

		var checkout models.Fact
		s.Must(s.DB.Read(t.Context()).Where("ref LIKE 'stripe/checkout/%'").Take(&checkout).Error)
		for _, link := range []string{"order/1?key=" + fact.HashKey(orderKey), "order/1?key=sha256_" + fact.HashKey(orderKey), "stripe?session_id=" + strings.TrimPrefix(checkout.Ref, "stripe/checkout/")} {
			s.Visitor().Get("/portal/" + link).Want(http.StatusNotFound)
		}
		for _, id := range []string{"1", "2"} {
			s.Admin(http.MethodPost, "/deliveries/"+id+"/retry", nil)
		}
		s.Settle()
		s.Expect("standard active 2027-07-01 3 seats", "standard active 2027-07-01 3 seats")
		s.ExpectAlerts()
	})
}

func TestAnOlderDatabaseLosesItsOrderKeysAndKeepsItsSessions(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := testkit.NewStripeShop(t, env, testkit.NewShape, "STRIPE_API_KEY="+testkit.StripeKey)
		s.Stripe.HideSessions(nil, testkit.Start())
		s.Send(keyedOrder())
		const oldSession = "cs_test_z9Y8x7W6v5U4t3S2r1Q0p9O8"
		checkout := testkit.StripeCustomer{ID: "cus_1", Email: "other@example.com"}.Buys(oldSession, testkit.Day(0), testkit.PriceForms).Completed()
		s.Emit(checkout)
		exec(s.Server, "UPDATE kb_facts SET data = REPLACE(data, ?, ?)", `"key_hash":"`+fact.HashKey(orderKey), `"key":"`+orderKey)
		exec(s.Server, "UPDATE kb_deliveries SET body = ? WHERE id = 1", []byte(`{"order_key": "`+orderKey+`"}`))
		exec(s.Server, "DELETE FROM kb_notes WHERE name = 'stripe_sessions_plain_until'")

		s.Server = testkit.On(t, s.Env)
		s.Visitor().Get("/portal/order/1?key=" + orderKey).Has(s.License(1).Key)
		s.Must(s.Billing.RedactOld(t.Context()))
		expectNothingToOpenAReceipt(s.Server)
		s.Send(keyedOrder())
		s.Emit(checkout)
		s.Visitor().Get("/portal/order/1?key=" + orderKey).Has(s.License(1).Key)
		s.Visitor().Get("/portal/stripe?session_id=" + oldSession).Has(s.License(2).Key)
		s.Expect("standard active 2027-07-01 3 seats", "standard active 2027-07-01 3 seats")
		s.ExpectAlerts()
	})
}
