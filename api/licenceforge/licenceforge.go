// Package licenceforge answers plugins that were written for LicenceForge, a license server inside WordPress.
package licenceforge

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// Errors is the shape of this protocol's refusals, which is WordPress's.
var Errors edge.Shape = func(r edge.Refusal) (int, any) {
	switch license.Code(r.Code) {
	case license.CodeSeatLimit:
		r.Status, r.Code = http.StatusForbidden, "wplf_activation_limit_reached"
	case license.CodeLicenseInvalid:
		r.Code = "wplf_license_invalid"
	case license.CodeExpired:
		r.Code = "wplf_license_expired"
	default:
	}
	return r.Status, gin.H{"code": r.Code, "message": r.Message, "data": gin.H{"status": r.Status}}
}

type protocol struct {
	gate  *edge.Gate
	query *query.Reader
}

// Mount adds the routes, with and without the prefix of WordPress's REST API.
func Mount(router gin.IRouter, gate *edge.Gate, query *query.Reader, adminToken string) {
	p := protocol{gate: gate, query: query}
	for _, prefix := range []string{"/wplf/v1", "/wp-json/wplf/v1"} {
		routes := router.Group(prefix)
		routes.POST("/licenses/activate", Errors.Handle(p.activate))
		routes.POST("/licenses/deactivate", Errors.Handle(p.deactivate))
		routes.POST("/licenses/validate", Errors.Handle(p.validate))
		routes.GET("/admin/licenses/:id/activations", Errors.Handle(edge.RequireAdmin(adminToken)), Errors.Handle(p.listActivations))
	}
}

type request struct {
	Key         edge.Text `json:"license_key" validate:"required"`
	SiteURL     edge.Text `json:"site_url"    validate:"required"`
	Product     edge.Text `json:"product_slug"`
	Fingerprint edge.Text `json:"server_fingerprint"`
}

func readCall(c *gin.Context) (edge.Call, error) {
	var r request
	err := edge.Bind(c, &r)
	return edge.Call{
		Key: r.Key, Site: r.SiteURL, SiteField: "site_url", Product: r.Product, Fingerprint: r.Fingerprint,
		Software: edge.Running(c, license.Software{}),
	}, err
}

// usage is the part that the answers to activating and validating share.
type usage struct {
	Status string `json:"status"`
	Count  int    `json:"activation_count"`
	Limit  int    `json:"activation_limit"` // 0 is unlimited
}

func usageOf(o edge.Outcome) usage {
	u := usage{Status: string(o.License.StatusAt(o.Now)), Count: o.License.SeatsUsed(o.Product)}
	if o.License.Limit != config.Unlimited {
		u.Limit = int(o.License.Limit)
	}
	return u
}
