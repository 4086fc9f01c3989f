package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestTheDoctorSaysWhatToMend(t *testing.T) {
	p := testkit.Install(t, testkit.WithSettings(testdb.SQLite(t)))
	address := "http://" + p.Serve().Addr
	doctor := func(url string) testkit.Result {
		p.Env["KEYBRIDGE_URL"] = url
		return p.Run("doctor")
	}
	fails := func(result testkit.Result, parts ...string) {
		t.Helper()
		if result.Code == 0 {
			t.Errorf("the doctor found nothing: %s", result.Stdout)
		}
		mentions(t, result.Stdout, parts...)
	}
	fails(doctor(address), "FAIL  catalog", "catalog apply")

	succeeds(t, p.Run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")))
	healthy := doctor(address)
	succeeds(t, healthy)
	mentions(t, healthy.Stdout, "ok    database", "ok    catalog", "only this machine can reach it", "off   Stripe")

	redirecting := httptest.NewServer(http.RedirectHandler(address+"/readyz", http.StatusMovedPermanently))
	defer redirecting.Close()
	fails(doctor(redirecting.URL), "FAIL  public URL", "follow no redirect")

	another := testkit.Install(t, nil).Serve()
	fails(doctor("http://"+another.Addr), "other than this installation")
	another.Stop()
	fails(doctor("http://"+another.Addr), "Start keybridge serve")

	p.Env["KEYBRIDGE_SECRET"] = "another-secret-0123456789-0123456789"
	fails(doctor(address), "FAIL  database", "secret does not fit")
}

func TestSyncWithoutCredentialsSaysThatItIsOff(t *testing.T) {
	result := testkit.Install(t, nil).Run("sync")
	if result.Code == 0 {
		t.Error("it succeeded")
	}
	mentions(t, result.Stderr, "KEYBRIDGE_WOO_CONSUMER_KEY", "KEYBRIDGE_STRIPE_API_KEY")
}
