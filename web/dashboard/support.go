package dashboard

import (
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/web/page"
	"keybridge/web/signin"
)

const supportKey = "dashboard.support"

// supportRoutes is all that the support role may use. A route that is added is for admins until it stands here.
var supportRoutes = []string{
	"GET ", // which leads it to the licenses
	"GET /licenses",
	"POST /licenses/search",
	"GET /licenses/:id",
	"POST /licenses/:id/extend",
	"POST /licenses/:id/resend",
	"POST /licenses/:id/deactivate",
	"GET /customers/:id",
	"POST /customers/:id/notes",
}

// admit runs for everyone who is signed in, before their page.
func (d *dashboard) admit(c *gin.Context) error {
	c.Set(supportKey, d.IsSupport(signin.Who(c)))
	frame(c)
	if !may(c, c.Request.Method, c.FullPath()) {
		return page.Refusal{Status: http.StatusForbidden, Message: "Only an admin can do this. Support finds, extends, resends, releases sites and writes notes."}
	}
	return nil
}

func isSupport(c *gin.Context) bool {
	return c.GetBool(supportKey)
}

// may reports whether the person who is signed in may use a route.
func may(c *gin.Context, method, route string) bool {
	return !isSupport(c) || slices.Contains(supportRoutes, method+" "+strings.TrimPrefix(route, home))
}

// cause is what a license's history says of a change made here.
func cause(c *gin.Context) string {
	if isSupport(c) {
		return "support " + signin.Who(c)
	}
	return "admin " + signin.Who(c)
}
