// Package v1 is the main client protocol, which Code Heaven's clients also speak.
package v1

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/releases"
)

// Errors is the shape of this protocol's refusals.
var Errors = edge.Plain

// Protocol answers the routes of /v1.
type Protocol struct {
	gate       *edge.Gate
	releases   *releases.Service
	vendorKeys edge.Secrets
}

// New asks every request for one of the vendor keys, if there are any.
func New(gate *edge.Gate, releases *releases.Service, vendorKeys []string) *Protocol {
	return &Protocol{gate: gate, releases: releases, vendorKeys: edge.NewSecrets(vendorKeys...)}
}

// Mount adds every route but validation, whose path another protocol shares.
func (p *Protocol) Mount(router gin.IRouter) {
	routes := router.Group("/v1", Errors.Handle(p.checkVendorKey))
	routes.POST("/licenses/:key/domains", Errors.Handle(p.activate))
	// The domain may be a whole URL, and some proxies decode its slashes.
	routes.DELETE("/licenses/:key/domains/*domain", Errors.Handle(p.deactivate))
	routes.GET("/licenses/:key/updates", Errors.Handle(p.listUpdates))
	routes.GET("/licenses/:key/download", Errors.Handle(p.download))
	routes.POST("/trials", Errors.Handle(p.requestTrial))
}

func (p *Protocol) checkVendorKey(c *gin.Context) error {
	if len(p.vendorKeys) == 0 {
		return nil
	}
	switch sent := c.GetHeader("X-CH-Vendor-Key"); {
	case sent == "":
		return &edge.Refusal{Status: http.StatusUnauthorized, Code: "missing_vendor_key", Message: "Send a vendor key in the header X-CH-Vendor-Key."}
	case !p.vendorKeys.Match(sent):
		return &edge.Refusal{Status: http.StatusUnauthorized, Code: "invalid_vendor_key", Message: "X-CH-Vendor-Key holds no vendor key of this server."}
	}
	return nil
}
