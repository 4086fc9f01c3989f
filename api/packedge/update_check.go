package packedge

import (
	"cmp"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/releases"
)

// updateRequest takes each version under the names that PackEdge, plugin-update-checker and EDD have for it.
type updateRequest struct {
	Slug edge.Text `json:"slug" validate:"required"`
	Key  edge.Text `json:"license_key"`
	Site edge.Text `json:"site"`
	edge.Channel

	Version          string `json:"version"`
	InstalledVersion string `json:"installed_version"`
	PHP              string `json:"php"`
	PHPVersion       string `json:"php_version"`
	WP               string `json:"wp"`
	WPVersion        string `json:"wp_version"`
}

func (r updateRequest) running(c *gin.Context) license.Software {
	return edge.Running(c, license.Software{
		Product: cmp.Or(r.Version, r.InstalledVersion), PHP: cmp.Or(r.PHP, r.PHPVersion), WordPress: cmp.Or(r.WP, r.WPVersion),
	})
}

// updateAnswer says several things twice, as WordPress and plugin-update-checker have different names for them.
type updateAnswer struct {
	Name          string            `json:"name"`
	Slug          string            `json:"slug"`
	Version       string            `json:"version"`
	NewVersion    string            `json:"new_version"`
	URL           string            `json:"url"`
	DetailsURL    string            `json:"details_url"`
	Package       string            `json:"package"`
	DownloadURL   string            `json:"download_url"`
	Signatures    []string          `json:"signatures,omitempty"`
	UpgradeNotice string            `json:"upgrade_notice,omitempty"`
	Author        string            `json:"author"`
	Homepage      string            `json:"homepage"`
	LastUpdated   string            `json:"last_updated"`
	Tested        string            `json:"tested"`
	Requires      string            `json:"requires"`
	RequiresPHP   string            `json:"requires_php"`
	Icons         map[string]string `json:"icons"`
	Banners       map[string]string `json:"banners"`
	Sections      map[string]string `json:"sections"`
}

func (p *Protocol) checkUpdate(c *gin.Context) error {
	var request updateRequest
	if err := edge.BindQuery(c, &request); err != nil {
		return err
	}
	product, err := p.releases.Product(c.Request.Context(), string(request.Slug))
	if err != nil {
		return err
	}
	release, err := p.releases.Offer(c.Request.Context(), product, p.gate.Audience(c, request.Site, request.running(c), request.Beta()))
	if err != nil {
		return err
	}
	address, whyNot, err := p.packageFor(c, request, release.Release)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, updateAnswer{
		Name: product.Name, Slug: product.Slug, Version: release.Version, NewVersion: release.Version,
		URL: release.ChangelogURL, DetailsURL: release.ChangelogURL, Package: address, DownloadURL: address,
		Signatures: releases.SignaturesOf(release.Release), UpgradeNotice: cmp.Or(whyNot, release.UpgradeNotice),
		Author: release.Author, Homepage: release.Homepage, LastUpdated: release.PublishedAt.UTC().Format(time.RFC3339),
		Tested: release.Tested, Requires: release.Requires, RequiresPHP: release.RequiresPHP, Icons: release.Icons, Banners: release.Banners,
		Sections: map[string]string{"description": release.Description, "changelog": release.Changelog},
	})
	return nil
}

// packageFor gives the package's URL, or why there is none. Once a download fails, WordPress no longer shows a reason.
func (p *Protocol) packageFor(c *gin.Context, request updateRequest, release releases.Release) (address, whyNot string, err error) {
	if request.Key == "" {
		return "", "Enter a license key to get this update.", nil
	}
	o, err := p.gate.Validate(c, edge.Call{Key: request.Key, Site: request.Site, SiteField: "site", Product: request.Slug, Software: request.running(c)})
	if err == nil {
		err = releases.Check(o.License, o.Ask, o.Now)
	}
	if license.CodeOf(err) != "" {
		return "", err.Error(), nil
	}
	if err == nil {
		address, err = p.releases.PackageURL(c.Request.Context(), o.License, o.Site, release)
	}
	return address, "", err
}
