// Package packedge answers plugins that were written for PackEdge.
package packedge

import (
	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/releases"
)

// KeyField is the field by which a validation is known to be in this protocol.
const KeyField = "license_key"

// Errors is the shape of this protocol's refusals: that of /v1, and "success": false.
var Errors edge.Shape = func(r edge.Refusal) (int, any) {
	return r.Status, gin.H{"success": false, "error": r}
}

// Protocol answers PackEdge's routes.
type Protocol struct {
	gate     *edge.Gate
	releases *releases.Service
}

// New takes no vendor key, because PackEdge's clients send none.
func New(gate *edge.Gate, releases *releases.Service) *Protocol {
	return &Protocol{gate: gate, releases: releases}
}

// Mount adds every route but validation, whose path another protocol shares.
func (p *Protocol) Mount(router gin.IRouter) {
	router.POST("/v1/licenses/activate", Errors.Handle(p.activate))
	router.POST("/v1/licenses/deactivate", Errors.Handle(p.deactivate))
	router.GET("/v1/wp/update-check", Errors.Handle(p.checkUpdate))
}

type seatRequest struct {
	Key     edge.Text `json:"license_key" validate:"required"`
	Domain  edge.Text `json:"domain"      validate:"required"`
	Product edge.Text `json:"product_slug"`
}

func readCall(c *gin.Context) (edge.Call, error) {
	var request seatRequest
	err := edge.Bind(c, &request)
	return edge.Call{
		Key: request.Key, Site: request.Domain, SiteField: "domain", Product: request.Product, Software: edge.Running(c, license.Software{}),
	}, err
}
