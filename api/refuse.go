package api

import (
	"net/http"
	"regexp"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/apimanager"
	"keybridge/api/composer"
	"keybridge/api/edd"
	"keybridge/api/edge"
	"keybridge/api/licenceforge"
	"keybridge/api/packedge"
	v1 "keybridge/api/v1"
	"keybridge/api/wprest"
)

// refuse answers a request that no protocol has taken up, in the shape that its path suggests.
func refuse(c *gin.Context, err error) {
	if wprest.Refuse(c, err) {
		return
	}
	switch path := c.Request.URL.Path; {
	case strings.HasPrefix(path, "/wplf/"), strings.HasPrefix(path, "/wp-json/"):
		licenceforge.Errors.Refuse(c, err)
	case strings.HasPrefix(path, "/composer/"):
		composer.Errors.Refuse(c, err)
	case apimanager.IsCalled(c):
		apimanager.Errors.Refuse(c, err)
	case path == "/", path == "/edd", path == "/edd/":
		edd.Errors.Refuse(c, err)
	// PackEdge's shape includes that of /v1, so it suits both on the path that they share.
	case path == "/v1/licenses/activate", path == "/v1/licenses/deactivate", path == "/v1/licenses/validate", path == "/v1/wp/update-check":
		packedge.Errors.Refuse(c, err)
	default:
		v1.Errors.Refuse(c, err)
	}
}

// refuseUnless makes middleware of a check that applies to several protocols.
func refuseUnless(check func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := check(c); err != nil {
			refuse(c, err)
		}
	}
}

func noRoute(pages http.Handler) gin.HandlerFunc {
	return func(c *gin.Context) {
		if isForPerson(c.Request) {
			pages.ServeHTTP(c.Writer, c.Request)
			return
		}
		refuse(c, &edge.Refusal{Status: http.StatusNotFound, Code: "not_found", Message: "There is no such route; /openapi.yaml lists them."})
	}
}

var programsPath = regexp.MustCompile(`^/(v1|admin/v1|shop|webhooks|composer|edd|wplf|wp-json)(/|$)`)

// isForPerson goes by what a request accepts, and where that does not tell, by its path.
func isForPerson(r *http.Request) bool {
	switch accepts := r.Header.Get("Accept"); {
	case r.Method != http.MethodGet, strings.Contains(accepts, "application/json"):
		return false
	case strings.Contains(accepts, "text/html"):
		return true
	}
	return !programsPath.MatchString(r.URL.Path)
}

func noMethod(c *gin.Context) {
	message := "This route takes " + c.Writer.Header().Get("Allow") + "."
	refuse(c, &edge.Refusal{Status: http.StatusMethodNotAllowed, Code: "method_not_allowed", Message: message})
}
