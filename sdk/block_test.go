package sdk_test

import (
	"fmt"
	"net/http"
	"testing"
)

func TestABlockedSiteLocksAndIsLicensedOnceItIsBroughtBack(t *testing.T) {
	t.Parallel()
	for client, says := range map[string]string{"php": "The vendor has blocked this site", "testdata/client-1.0.0": "released this site"} {
		t.Run(client, func(t *testing.T) {
			t.Parallel()
			v := newVendor(t)
			l, s := v.issue(forms, "standard"), newSite(t, v)
			s.addPlugin(forms, v.buildWith(client, "sample/"+forms, "1.0.0"))
			s.enter(forms, l.Key).has("This site is licensed.")
			path := fmt.Sprint("/licenses/", l.ID)

			v.Admin(http.MethodPost, path+"/blocks", object{"domain": host}).Want(http.StatusCreated)
			s.nextDay()
			s.visit("/").has(unlicensed)
			s.settings(forms).has(says).press("Activate this site").has("This site is blocked from this license.")

			v.Admin(http.MethodDelete, path+"/blocks/"+host, nil).Want(http.StatusOK)
			v.Admin(http.MethodPost, path+"/bring-back", nil).Want(http.StatusOK)
			s.nextDay()
			s.visit("/").has(licensed)
		})
	}
}
