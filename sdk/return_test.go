package sdk_test

import (
	"errors"
	"net/http"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/test/testkit"
)

// forgetSites leaves the server as a restore or a rebuild does: with the license, and no record of its sites.
func (v *vendor) forgetSites(l testkit.License) {
	v.T.Helper()
	v.Must(v.DB.Write(v.T.Context(), func(db *gorm.DB) error {
		return errors.Join(db.Exec("DELETE FROM kb_events WHERE activation_id IS NOT NULL").Error, db.Exec("DELETE FROM kb_activations").Error)
	}))
	v.setStatus(l, "suspended") // an event, for the cache's sake
	v.setStatus(l, "active")
}

func (v *vendor) callEveryKeyInvalid() {
	v.answerWith(reply(http.StatusOK, `{"valid": false, "status": "invalid", "activations": []}`))
}

func TestASiteThatTheServerHasForgottenReturns(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	expectReturn := func() {
		t.Helper()
		s.nextDay()
		s.visit("/").has(licensed)
		v.ExpectVerdict(l.Key, host, "valid")
	}

	// It has just been updated from client 1.0.0, and the server is only half rebuilt.
	s.php(`$name = 'keybridge_license_` + forms + `'; update_site_option($name, array_diff_key(get_site_option($name), ['seat' => 0]));`)
	s.settings(forms).has("This site is licensed.", "1 of 3 in use")
	v.callEveryKeyInvalid()
	s.nextDay()
	s.visit("/").has(unlicensed)
	v.answerWith(nil)
	v.forgetSites(l)
	expectReturn()

	// It evicts nobody from a full license, and waits for a seat.
	v.forgetSites(l)
	for _, other := range []string{"one.example", "two.example", "three.example"} {
		v.Activate(l.Key, other).Want(http.StatusCreated)
	}
	s.nextDay()
	s.settings(forms).has("every seat of the license is taken").press("Activate this site")
	v.Request(http.MethodDelete, "/v1/licenses/"+l.Key+"/domains/two.example", nil).Want(http.StatusOK)
	expectReturn()

	// The license is in grace.
	v.forgetSites(l)
	end := time.Now().Add(3 * day)
	v.Edit(l.ID, object{"expires_at": end}).Want(http.StatusOK)
	v.SetClock(end.Add(day))
	expectReturn()
	s.adminPage("").has("The license has expired. Renew it before")
}

func TestNeitherACopyNorAReleasedSiteReturns(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	s.moveTo("copy.example")
	v.callEveryKeyInvalid()
	s.nextDay()
	v.answerWith(nil)
	s.nextDay()
	v.ExpectVerdict(l.Key, "copy.example", "domain_not_activated")

	s.moveTo(host)
	s.nextDay()
	s.visit("/").has(licensed)
	v.releaseByCustomer(l)
	s.nextDay()
	v.forgetSites(l)
	s.nextDay()
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
}
