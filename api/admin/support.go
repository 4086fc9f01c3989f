package admin

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

const supportKey = "admin.support"

// supportRoutes is all that the support token opens. A route that is added is for admins until it stands here.
var supportRoutes = []string{
	"GET /licenses",
	"GET /licenses/:id",
	"PATCH /licenses/:id", // only to extend
	"POST /licenses/:id/resend-key",
	"GET /licenses/:id/activations",
	"GET /licenses/:id/events",
	"GET /licenses/:id/payments",
	"GET /licenses/:id/purchases",
	"GET /licenses/:id/downloads",
	"GET /licenses/:id/blocks",
	"DELETE /activations/:id",
	"GET /customers/:id",
	"GET /customers/:id/licenses",
	"GET /customers/:id/payments",
	"GET /customers/:id/activations",
	"GET /customers/:id/mails",
	"GET /customers/:id/notes",
	"POST /customers/:id/notes",
}

// admit lets the admin token through everywhere, and the support token on its routes.
func (a API) admit() func(*gin.Context) error {
	support, requireAdmin := edge.NewSecrets(a.SupportToken), edge.RequireAdmin(a.Token)
	return func(c *gin.Context) error {
		if !support.Match(edge.Bearer(c)) {
			return requireAdmin(c)
		}
		c.Set(supportKey, true)
		if !slices.Contains(supportRoutes, routeOf(c)) {
			return errAdminsOnly()
		}
		return nil
	}
}

func errAdminsOnly() error {
	return &edge.Refusal{
		Status: http.StatusForbidden, Code: "forbidden",
		Message: "This needs the admin token. The support token finds, extends, resends, releases sites and writes notes.",
	}
}

func isSupport(c *gin.Context) bool {
	return c.GetBool(supportKey)
}

// causeOf is what a license's history says of a change made through this API.
func causeOf(c *gin.Context) string {
	if isSupport(c) {
		return "support"
	}
	return "admin"
}
