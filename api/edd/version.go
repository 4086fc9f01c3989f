package edd

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phpserial"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/releases"
)

type versionAnswer struct {
	NewVersion    string `json:"new_version"`
	StableVersion string `json:"stable_version"`
	Name          string `json:"name"`
	Slug          string `json:"slug"`
	Homepage      string `json:"homepage"`
	URL           string `json:"url"`
	LastUpdated   string `json:"last_updated"`
	Package       string `json:"package"`
	DownloadLink  string `json:"download_link"`
	Sections      string `json:"sections"`
	Banners       string `json:"banners"`
	Icons         string `json:"icons"`
	Tested        string `json:"tested,omitempty"`
	Requires      string `json:"requires,omitempty"`
	RequiresPHP   string `json:"requires_php,omitempty"`
	UpgradeNotice string `json:"upgrade_notice,omitempty"`
	Message       string `json:"msg,omitempty"`
}

func (p protocol) getVersion(c *gin.Context, sent params) error {
	batch, err := batchOf(sent)
	if err != nil {
		return err
	}
	var answer any
	if len(batch) > 0 {
		answer, err = p.versions(c, batch)
	} else {
		answer, err = p.version(c, sent)
	}
	if err == nil {
		c.JSON(http.StatusOK, answer)
	}
	return err
}

// version answers about one product, with an offer or a refusal.
func (p protocol) version(c *gin.Context, sent params) (any, error) {
	offer, err := p.offer(c, sent)
	if license.CodeOf(err) == "" {
		return offer, err
	}
	// Yoast's client drops its license when license_check is neither empty nor valid.
	return gin.H{
		"msg": err.Error(), "new_version": "", "stable_version": "", "sections": "", "license_check": "",
		"homepage": "", "package": "", "icons": []string{}, "banners": []string{},
	}, nil
}

func (p protocol) offer(c *gin.Context, sent params) (a versionAnswer, err error) {
	ctx := c.Request.Context()
	r, err := p.read(c, sent)
	if err != nil {
		return a, err
	}
	var site license.Site
	if r.call.Key != "" {
		o, err := p.gate.Validate(c, r.call)
		if err != nil {
			return a, err
		}
		if o.Verdict == license.Invalid {
			return a, releases.Check(o.License, o.Ask, o.Now)
		}
		site = o.Site
	}
	product, err := p.installed(ctx, r.product, sent["slug"])
	if err != nil {
		return a, err
	}
	audience := p.gate.Audience(c, r.call.Site, r.call.Software, sent["beta"] != "")
	release, err := p.releases.Offer(ctx, product, audience)
	if err != nil {
		return a, err
	}
	a = describeRelease(product, release, sent)
	if a.StableVersion, err = p.stableVersion(ctx, product, release, audience); err != nil {
		return a, err
	}
	switch {
	case r.call.Key == "":
		a.Message = "Enter a license key to get this update."
	case r.badURL:
		a.Message = "url must be the address of the site, such as https://example.com."
	default:
		// Clients keep this answer for hours. A package that is checked only when it is
		// fetched starts to work the moment the customer renews or activates.
		if fault := releases.Check(r.license, license.Ask{Site: site, Product: product.Slug}, p.licenses.Now()); fault != nil {
			a.Message = fault.Error()
		}
		a.Package, err = p.releases.PackageURL(ctx, r.license, site, release.Release)
		a.DownloadLink = a.Package
	}
	return a, err
}

// installed gives the product whose releases are asked for. Within a bundle, the client's folder tells which.
func (p protocol) installed(ctx context.Context, named *catalog.Product, folder string) (*catalog.Product, error) {
	if named == nil {
		return nil, license.Refuse(license.CodeNotFound, "No product has this item_id or item_name.")
	}
	return p.releases.Product(ctx, cmp.Or(item{name: folder}.among(named.Parts), named).Slug)
}

func describeRelease(product *catalog.Product, release releases.Offer, sent params) versionAnswer {
	a := versionAnswer{
		NewVersion: release.Version, Name: product.Name, Slug: cmp.Or(sent["slug"], product.Slug),
		Homepage: cmp.Or(release.Homepage, release.ChangelogURL), URL: release.ChangelogURL, LastUpdated: release.PublishedAt.UTC().Format(time.DateTime),
		Tested: release.Tested, Requires: release.Requires, RequiresPHP: release.RequiresPHP, UpgradeNotice: release.UpgradeNotice,
		Sections: phpserial.Serialize(section("description", release.Description), section("changelog", release.Changelog)),
		Banners:  phpserial.Serialize(phpserial.Pair{Key: "high", Value: release.Banners["high"]}, phpserial.Pair{Key: "low", Value: release.Banners["low"]}),
	}
	var icons []phpserial.Pair
	for _, size := range slices.Sorted(maps.Keys(release.Icons)) {
		icons = append(icons, phpserial.Pair{Key: size, Value: release.Icons[size]})
	}
	a.Icons = phpserial.Serialize(icons...)
	if !release.CanRun {
		a.NewVersion = sent["version"]
	}
	return a
}

// stableVersion is what the site would be offered if it took no betas, or nothing.
func (p protocol) stableVersion(ctx context.Context, product *catalog.Product, offer releases.Offer, audience releases.Audience) (string, error) {
	if !offer.Beta {
		return offer.Version, nil
	}
	audience.Beta = false
	stable, err := p.releases.Offer(ctx, product, audience)
	if license.CodeOf(err) == license.CodeNotFound {
		return "", nil
	}
	return stable.Version, err
}

// section mends bad UTF-8 before its bytes are counted. JSON would do so afterwards, and break the count.
func section(name, html string) phpserial.Pair {
	return phpserial.Pair{Key: name, Value: strings.ToValidUTF8(html, "\uFFFD")}
}
