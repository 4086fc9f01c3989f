package v1

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/releases"
)

type updatesRequest struct {
	Product edge.Text `json:"product"          validate:"required"`
	Domain  edge.Text `json:"domain"           validate:"required"`
	edge.Channel
	edge.Versions
}

// installedVersion is optional on the other routes.
type installedVersion struct {
	Installed edge.Text `json:"installedVersion" validate:"required,max=255"`
}

type updatesAnswer struct {
	Product       string   `json:"product"`
	LatestVersion *string  `json:"latestVersion"`
	HasUpdate     bool     `json:"hasUpdate"`
	Changelog     []change `json:"changelog"`
}

type change struct {
	Version string    `json:"version"`
	Date    time.Time `json:"date"`
	Notes   string    `json:"notes"`
}

func (p *Protocol) listUpdates(c *gin.Context) error {
	var request updatesRequest
	if err := edge.BindQuery(c, &request); err != nil {
		return err
	}
	if err := edge.Check(installedVersion{request.Installed}); err != nil {
		return err
	}
	o, err := p.gate.Validate(c, edge.Call{
		Key: edge.Text(edge.PathValue(c, "key")), Site: request.Domain, SiteField: "domain", Product: request.Product, Software: request.Running(c),
	})
	if err != nil {
		return err
	}
	if err := releases.Check(o.License, o.Ask, o.Now); err != nil {
		return err
	}
	product, err := p.releases.Product(c.Request.Context(), o.Product)
	if err != nil {
		return err
	}
	offered, err := p.releases.Choices(c.Request.Context(), product, releases.Audience{Site: o.Site, Runs: o.Software, Beta: request.Beta()})
	if err != nil {
		return err
	}

	answer := updatesAnswer{Product: product.Slug, Changelog: []change{}}
	if len(offered) > 0 {
		answer.LatestVersion = &offered[0].Version
	}
	for _, release := range offered {
		if releases.Compare(release.Version, string(request.Installed)) > 0 {
			answer.HasUpdate = true
			answer.Changelog = append(answer.Changelog, change{Version: release.Version, Date: clock.Normal(release.PublishedAt), Notes: release.Notes})
		}
	}
	c.JSON(http.StatusOK, answer)
	return nil
}
