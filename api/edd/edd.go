// Package edd answers plugins and themes that were written for Easy Digital Downloads' Software Licensing.
package edd

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/lookup"
	"keybridge/releases"
)

// Errors is the shape of an answer that is no verdict. It has none of the fields that clients
// read a verdict from, because many of them never look at the status.
var Errors edge.Shape = func(r edge.Refusal) (int, any) {
	return r.Status, r
}

type protocol struct {
	gate     *edge.Gate
	licenses *lifecycle.Service
	cache    *lookup.Cache
	releases *releases.Service
	settings config.Settings
}

// Mount adds the protocol's one address, in each of its spellings.
func Mount(router gin.IRouter, gate *edge.Gate, licenses *lifecycle.Service, cache *lookup.Cache, releases *releases.Service, settings config.Settings) {
	p := protocol{gate: gate, licenses: licenses, cache: cache, releases: releases, settings: settings}
	for _, path := range []string{"/", "/edd", "/edd/"} {
		router.Match([]string{http.MethodGet, http.MethodPost}, path, Errors.Handle(p.dispatch))
	}
}

func (p protocol) dispatch(c *gin.Context) error {
	sent, err := readParams(c)
	if err != nil {
		return err
	}
	action := sent["edd_action"]
	if action == "" && c.Request.Method == http.MethodGet {
		return p.home(c)
	}
	if err := p.gate.RequireCatalog(c); err != nil {
		return err
	}
	switch action {
	case "activate_license":
		return p.activate(c, sent)
	case "check_license":
		return p.check(c, sent)
	case "deactivate_license":
		return p.deactivate(c, sent)
	case "get_version":
		return p.getVersion(c, sent)
	}
	return edge.Invalid("edd_action must be activate_license, check_license, deactivate_license or get_version.")
}
