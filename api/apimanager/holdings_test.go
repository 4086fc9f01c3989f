package apimanager

import (
	"slices"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

const here = "here.example.com"

var (
	now  = time.Date(2026, 7, 1, 0, 0, 0, 0, time.UTC)
	site = license.Site{Host: here}
)

// trait is one way in which a license differs from a valid one with two vacant seats.
type trait func(*license.License)

func seat(host string, by license.Releaser) trait {
	return func(l *license.License) {
		l.Seats = append(l.Seats, license.Seat{ProductID: 1, Site: host, ReleasedBy: by})
	}
}

func ended(daysAgo int) trait {
	return func(l *license.License) { l.ExpiresAt = new(now.AddDate(0, 0, -daysAgo)) }
}

func filled(l *license.License) {
	for l.SeatsUsed("") < 2 {
		seat("other.example.com", "")(l)
	}
}

func refunded(l *license.License)  { l.Recorded = license.Cancelled }
func suspended(l *license.License) { l.Held = true }
func renewing(l *license.License)  { l.AutoRenews = true }
func limitless(l *license.License) { l.Limit = config.Unlimited }
func blocking(l *license.License)  { l.Blocked = here }

var mine, graced, lapsed = seat(here, ""), ended(1), ended(30)

// owned gives a customer's licenses, with ids from 1.
func owned(licenses [][]trait) holdings {
	product := &catalog.Product{ID: 1}
	product.Slug, product.Parts = "forms", []*catalog.Product{product}
	var opened []license.License
	for i, traits := range licenses {
		l := license.License{ID: int64(i + 1), Plan: &catalog.Plan{Product: product}, Limit: 2, Grace: 7 * 24 * time.Hour, Recorded: license.Active}
		for _, apply := range traits {
			apply(&l)
		}
		opened = append(opened, l)
	}
	return hold(opened, []*catalog.Product{product})
}

func expectIDs(t *testing.T, name string, held holdings, want []int64) {
	t.Helper()
	var got []int64
	for _, h := range held {
		got = append(got, h.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s: licenses %v, want %v", name, got, want)
	}
}

type choice struct {
	licenses [][]trait
	want     []int64
}

func TestWhereAnActivationTries(t *testing.T) {
	for name, row := range map[string]choice{
		"the oldest first":                      {[][]trait{{}, {}}, []int64{1, 2}},
		"where the site has a seat":             {[][]trait{{}, {mine, filled}}, []int64{2, 1}},
		"past a full one":                       {[][]trait{{filled}, {}}, []int64{2}},
		"past those that are not usable":        {[][]trait{{lapsed, mine}, {refunded}, {suspended, mine}, {}}, []int64{4}},
		"a vacant seat before its own in grace": {[][]trait{{graced, mine}, {}}, []int64{2, 1}},
		"grace takes no new site":               {[][]trait{{graced}, {}}, []int64{2}},
		"grace takes a site back":               {[][]trait{{graced, seat(here, license.ByExpiry)}, {filled}}, []int64{1}},
		"a full one refuses best":               {[][]trait{{filled}, {graced}, {lapsed}}, []int64{1}},
		"else the newest says why":              {[][]trait{{refunded}, {lapsed}}, []int64{2}},
	} {
		expectIDs(t, name, owned(row.licenses).choices(site, now), row.want)
	}
}

func TestWhereAnInstanceOfTheFirstLicenseGoesUnasked(t *testing.T) {
	token := license.Token{LicenseID: 1, Site: here}
	for name, row := range map[string]choice{
		"nowhere while it is valid":      {[][]trait{{mine}, {}}, nil},
		"from an expired license":        {[][]trait{{lapsed, seat(here, license.ByExpiry)}, {filled}, {}}, []int64{3}},
		"from a refunded one":            {[][]trait{{refunded, seat(here, license.ByRefund)}, {}}, []int64{2}},
		"from a suspended one":           {[][]trait{{suspended, mine}, {}}, []int64{2}},
		"out of grace, for the updates":  {[][]trait{{graced, mine}, {}}, []int64{2}},
		"not while a renewal is due":     {[][]trait{{graced, renewing, mine}, {}}, nil},
		"back to its renewed license":    {[][]trait{{seat(here, license.ByExpiry)}}, []int64{1}},
		"not after an admin released it": {[][]trait{{lapsed, seat(here, license.ByAdmin)}, {}}, nil},
		"not after its owner did":        {[][]trait{{seat(here, license.ByCustomer)}, {}}, nil},
		"not after its site did":         {[][]trait{{seat(here, license.BySite)}, {}}, nil},
		"not if it is blocked":           {[][]trait{{lapsed, blocking, seat(here, license.ByExpiry)}, {}}, nil},
		"not to a license without room":  {[][]trait{{lapsed, mine}, {filled}, {graced}}, nil},
	} {
		expectIDs(t, name, owned(row.licenses).refuges(token, now), row.want)
	}
	stranded := owned([][]trait{{lapsed, mine}, {}})
	for name, token := range map[string]license.Token{
		"deactivated": {LicenseID: 1, Site: here, EndedAt: &now}, "of a replaced key": {LicenseID: 1, Site: here, Retired: true},
		"for another product": {LicenseID: 1, Site: here, Product: "seo"}, "unknown": {},
	} {
		expectIDs(t, name, stranded.refuges(token, now), nil)
	}
}

func TestUsableLicensesAddUp(t *testing.T) {
	for name, row := range map[string]struct {
		licenses [][]trait
		want     counts
	}{
		"two orders":      {[][]trait{{mine}, {filled}}, counts{Purchased: 4, Used: 3, Remaining: 1}},
		"only usable":     {[][]trait{{graced, mine}, {lapsed, mine}, {refunded}, {suspended}}, counts{Purchased: 2, Used: 1, Remaining: 1}},
		"over one limit":  {[][]trait{{filled, mine}, {}}, counts{Purchased: 4, Used: 3, Remaining: 2}},
		"one has no end":  {[][]trait{{limitless, mine}, {limitless}, {}}, counts{Unlimited: true, Purchased: 100000, Used: 1, Remaining: 99999}},
		"nothing is left": {[][]trait{{lapsed}}, counts{}},
	} {
		if got := owned(row.licenses).usable(now).count(); got != row.want {
			t.Errorf("%s: %+v, want %+v", name, got, row.want)
		}
	}
}
