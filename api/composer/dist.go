package composer

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/releases"
)

// fetchDist serves a version whatever its rollout, because a lock file is often made on another site than the one that installs it.
func (r repository) fetchDist(c *gin.Context) error {
	outcomes, err := r.signIn(c)
	if err != nil {
		return err
	}
	product := edge.PathValue(c, "slug")
	version, isZip := strings.CutSuffix(edge.PathValue(c, "file"), ".zip")
	if !isZip || version == "" {
		return license.Refuse(license.CodeNotFound, "There is no such file; packages.json lists them.")
	}
	o, err := holderOf(outcomes, product)
	if err != nil {
		return err
	}
	link, err := r.releases.Download(c.Request.Context(), o.License, releases.Request{
		Audience: releases.Audience{Site: o.Site}, Product: product, IP: c.ClientIP(), Version: version,
	})
	if err != nil {
		return err
	}
	c.Header("Location", link.URL)
	c.Status(http.StatusFound)
	return nil
}
