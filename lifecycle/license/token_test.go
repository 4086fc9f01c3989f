package license_test

import (
	"bytes"
	"regexp"
	"slices"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

var noon = time.Date(2026, 7, 1, 12, 0, 0, 0, time.UTC)

// seatedAt gives a license for some products, in each of which a.com holds a seat. Several products are a bundle.
func seatedAt(slugs ...string) license.License {
	l := license.License{ID: 1, Limit: 3, Grace: 72 * time.Hour, Plan: &catalog.Plan{Product: &catalog.Product{}}}
	for i, slug := range slugs {
		part := &catalog.Product{ID: int64(i + 1)}
		part.Slug, l.Plan.Product.Parts = slug, append(l.Plan.Product.Parts, part)
		l.Seats = append(l.Seats, license.Seat{Site: "a.com", ProductID: int64(i + 1)})
	}
	return l
}

func TestTokensAreRandomAndEveryByteCounts(t *testing.T) {
	if token := license.NewToken(); !regexp.MustCompile(`^[0-9a-f]{40}$`).MatchString(token) || token == license.NewToken() {
		t.Errorf("the token is %q", token)
	}
	for _, other := range [][]byte{license.Issued.Hash("0E1"), license.Issued.Hash("0e1 "), license.Issued.Hash("0"), license.Instance.Hash("0e1")} {
		if bytes.Equal(other, license.Issued.Hash("0e1")) {
			t.Errorf("%x stands for two tokens", other)
		}
	}
}

func TestTheVerdictOnAToken(t *testing.T) {
	for name, row := range map[string]struct {
		change func(*license.License, *license.Token)
		want   license.Verdict
		awaits bool
	}{
		"live":               {func(*license.License, *license.Token) {}, license.Valid, false},
		"deactivated":        {func(_ *license.License, t *license.Token) { t.EndedAt = &noon }, license.SiteNotActivated, false},
		"of an earlier key":  {func(_ *license.License, t *license.Token) { t.Retired = true }, license.SiteNotActivated, false},
		"of another license": {func(_ *license.License, t *license.Token) { t.LicenseID = 2 }, license.SiteNotActivated, false},
		"of another product": {func(_ *license.License, t *license.Token) { t.Product = "seo" }, license.Invalid, false},
		"in grace":           {func(l *license.License, _ *license.Token) { l.ExpiresAt = &noon }, license.InGrace, false},
		"suspended":          {func(l *license.License, _ *license.Token) { l.Held = true }, license.Revoked, false},
		"released by admin":  {func(l *license.License, _ *license.Token) { l.Seats[0].ReleasedBy = license.ByAdmin }, license.SiteNotActivated, false},
		"released by expiry": {func(l *license.License, _ *license.Token) { l.Seats[0].ReleasedBy = license.ByExpiry }, license.SiteNotActivated, true},
		"deactivated before the expiry": {
			func(l *license.License, t *license.Token) { l.Seats[0].ReleasedBy, t.EndedAt = license.ByExpiry, &noon }, license.SiteNotActivated, false,
		},
	} {
		l, token := seatedAt("forms"), license.Token{LicenseID: 1, Site: "a.com"}
		row.change(&l, &token)
		if got := license.JudgeToken(l, token, noon); got != row.want || l.AwaitsRenewal(token) != row.awaits {
			t.Errorf("%s: %s and awaits a renewal: %t, want %s and %t", name, got, l.AwaitsRenewal(token), row.want, row.awaits)
		}
	}
}

func TestWhatEndsWithAToken(t *testing.T) {
	plugin, bundle := seatedAt("forms"), seatedAt("forms", "seo")
	for name, row := range map[string]struct {
		license license.License
		product string // of the token that is deactivated, whose id is 5
		other   license.Token
		want    []int64
		frees   bool
	}{
		"an older one, which its client has lost": {plugin, "", license.Token{ID: 4}, []int64{4, 5}, true},
		"not a newer one":                         {plugin, "", license.Token{ID: 6}, []int64{5}, false},
		"not that of another folder":              {plugin, "", license.Token{ID: 4, Folder: "/staging"}, []int64{5}, false},
		"one that has ended holds no seat":        {plugin, "", license.Token{ID: 6, EndedAt: &noon}, []int64{5}, true},
		"nor does one of an earlier key":          {plugin, "", license.Token{ID: 6, Retired: true}, []int64{5}, true},
		"each plugin of a bundle keeps its own":   {bundle, "", license.Token{ID: 4}, []int64{5}, false},
		"another part has another seat":           {bundle, "forms", license.Token{ID: 4, Product: "seo"}, []int64{5}, true},
		"an older one of the same part":           {bundle, "forms", license.Token{ID: 4, Product: "forms"}, []int64{4, 5}, true},
		"one for the whole bundle holds the part": {bundle, "forms", license.Token{ID: 4}, []int64{5}, false},
	} {
		ended := license.Token{ID: 5, LicenseID: 1, Site: "a.com", Product: row.product}
		row.other.LicenseID, row.other.Site = 1, "a.com"
		if got, frees := row.license.EndsWith(ended, []license.Token{ended, row.other}); !slices.Equal(got, row.want) || frees != row.frees {
			t.Errorf("%s: ends %v and frees the seat: %t, want %v and %t", name, got, frees, row.want, row.frees)
		}
	}
}

func TestTheCountThatOldClientsAreTold(t *testing.T) {
	for _, row := range []struct {
		limit               config.Seats
		used, unnamed, want int
	}{{3, 1, 0, 1}, {3, 1, 1, 2}, {3, 0, 3, 2}, {3, 2, 5, 2}, {3, 3, 1, 3}, {3, 5, 0, 3}, {1, 0, 1, 0}, {config.Unlimited, 2, 7, 9}} {
		l := seatedAt("forms")
		l.Limit, l.Seats = row.limit, slices.Repeat(l.Seats, row.used)
		if got := l.ToldCount(row.unnamed); got != row.want {
			t.Errorf("%+v gives %d", row, got)
		}
	}
}
