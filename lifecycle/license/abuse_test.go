package license

import (
	"fmt"
	"testing"
	"time"

	"keybridge/config"
)

func TestUsageCountsWhatTellsAnAgencyFromALeak(t *testing.T) {
	now := time.Date(2026, 7, 1, 0, 0, 0, 0, time.UTC)
	old, replaced := now.Add(-AbuseWindow), now.Add(-time.Hour)
	got := UsageOf([]Stay{
		{Site: "returned.com", IP: "10.0.1.1", ActivatedAt: old, DeactivatedAt: &now},
		{Site: "returned.com", IP: "10.0.1.1", ActivatedAt: now},
		{Site: "imported.com", ActivatedAt: now},
		{Site: "former-key.com", IP: "10.0.2.1", ActivatedAt: replaced, DeactivatedAt: &replaced},
		{Site: "staging.client.com", IP: "10.0.3.1", ActivatedAt: now},
		{Site: "a.com", IP: "10.0.4.1", ActivatedAt: now},
		{Site: "b.com", IP: "::ffff:10.0.4.200", ActivatedAt: now},
		{Site: "c.com", IP: "2001:db8:1:1::1", ActivatedAt: now, DeactivatedAt: &now},
		{Site: "d.com", IP: "2001:db8:1:2::1", ActivatedAt: now},
	}, replaced, now)
	if want := (Usage{ActiveSites: 5, ActiveNetworks: 3, NewSites: 4, NewNetworks: 2}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAnUnlimitedLicenseSpreadsByAnyOfThreeFigures(t *testing.T) {
	for usage, want := range map[Usage]string{
		{ActiveSites: 5000, ActiveNetworks: 199, NewSites: 499, NewNetworks: 24}: "[]",
		{ActiveNetworks: 200}:               "[spreading]",
		{NewSites: 500}:                     "[spreading]",
		{NewNetworks: 25, RefusedSites: 10}: "[spreading refused]",
	} {
		if got := fmt.Sprint(usage.Suspicions(License{Limit: config.Unlimited})); got != want {
			t.Errorf("%+v: got %s, want %s", usage, got, want)
		}
	}
}
