// Package wprest holds what License Manager for WooCommerce and Digital License Manager share:
// the addresses and errors of WordPress's REST API, credentials, and what their clients are told of a license.
package wprest

import (
	"context"
	"net/http"
	"net/url"
	"regexp"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/lookup"
	"keybridge/lifecycle/query"
)

// Protocol is one plugin's client routes.
type Protocol struct {
	Plugin    config.Protocol
	Namespace string // such as "dlm/v1"
	// Routes give the data of a success.
	Routes map[license.Route]func(*Call) (any, error)
	// Errors gives the answer to a refusal. A string is sent as plain text.
	Errors func(*Call, edge.Refusal) (status int, body any)
}

// API answers some protocols.
type API struct {
	Gate      *edge.Gate
	On        edge.Protocols
	Licenses  *lifecycle.Service
	Cache     *lookup.Cache
	Query     *query.Reader
	Protocols []Protocol
	// Off answers for a protocol that is not on.
	Off gin.HandlerFunc
}

// Mount adds the routes in their usual spelling, which names them in the log.
func (a *API) Mount(router gin.IRouter) {
	for _, p := range a.Protocols {
		for _, verb := range []string{"", "activate/", "deactivate/", "validate/"} {
			router.GET("/wp-json/"+p.Namespace+"/licenses/"+verb+":key", a.Serve)
		}
	}
}

// WordPress also answers after /index.php, a shop's folder or a doubled slash, and with a slash at the end.
var (
	restPath  = regexp.MustCompile(`/wp-json/(\w+/v\d+)(/.*)?$`)
	routePath = regexp.MustCompile(`^/licenses/(?:(activate|deactivate|validate)/)?([^/]+)(.*?)/*$`)
)

// Serve answers any request under a protocol's namespace, and leaves others to the next handler.
func (a *API) Serve(c *gin.Context) {
	parts := restPath.FindStringSubmatch(c.Request.URL.EscapedPath())
	i := slices.IndexFunc(a.Protocols, func(p Protocol) bool { return parts != nil && p.Namespace == parts[1] })
	if i < 0 {
		return
	}
	defer c.Abort()
	c.Writer.Header().Del("Allow") // to WordPress, a wrong method is no route
	ctx, cancel := context.WithTimeout(c.Request.Context(), lookup.RequestPatience)
	defer cancel()
	c.Request = c.Request.WithContext(ctx)

	call := &Call{api: a, protocol: a.Protocols[i], http: c, ctx: ctx}
	isRouted := call.readPath(parts[2]) && c.Request.Method == http.MethodGet
	c.Set(callKey{}, call)
	switch err := call.readForm(); {
	case err != nil:
		Refuse(c, err)
	case call.Form == "":
		c.Delete(callKey{})
		a.Off(c)
	case !isRouted:
		Refuse(c, &edge.Refusal{Status: http.StatusNotFound, Code: NoRoute, Message: "There is no route with this address and method."})
	default:
		call.answer()
	}
}

func (c *Call) readPath(path string) (isRoute bool) {
	parts := routePath.FindStringSubmatch(path)
	if parts == nil {
		return false
	}
	if c.Route = license.Route(parts[1]); c.Route == "" {
		c.Route = license.RouteRetrieve
	}
	c.Subject, _ = url.PathUnescape(parts[2]) // what net/url has escaped always decodes
	return parts[3] == ""
}

// readForm asks for the catalog first, because a server that has lost its database has also forgotten its import.
func (c *Call) readForm() (err error) {
	if err = c.api.Gate.RequireCatalog(c.http); err == nil {
		c.Form, err = c.api.On.Form(c.http, c.protocol.Plugin)
	}
	return err
}

func (c *Call) answer() {
	sent := edge.QueryParams(c.http)
	if err := c.admit(sent); err != nil {
		Refuse(c.http, err)
		return
	}
	c.Token, c.now = sent["token"], c.api.Licenses.Now()
	var named license.Clues
	// No client labels a check, and one that did could ask for another site's tokens.
	if c.Route == license.RouteActivate || c.Route == license.RouteDeactivate {
		named.Label = sent.First("label")
	}
	c.place = c.api.Gate.PlaceOf(c.http, c.protocol.Plugin, named)
	data, err := c.protocol.Routes[c.Route](c)
	if err != nil {
		Refuse(c.http, err)
		return
	}
	c.http.JSON(http.StatusOK, gin.H{"success": true, "data": data})
}

// admit checks the credentials that ship inside a vendor's plugins. Those in the query win, as they did.
func (c *Call) admit(sent edge.Params) error {
	key, secret := sent.First("consumer_key"), sent.First("consumer_secret")
	if key == "" || secret == "" {
		key, secret, _ = c.http.Request.BasicAuth()
	}
	switch admission, err := c.api.Query.Admit(c.ctx, key, secret, c.Route); {
	case err != nil:
		return err
	case admission == query.UnknownConsumer:
		return &edge.Refusal{Status: http.StatusUnauthorized, Code: UnknownConsumer, Message: "The consumer key or secret is missing or wrong."}
	case admission == query.RouteNotAdmitted:
		return &edge.Refusal{Status: http.StatusForbidden, Code: RouteNotAdmitted, Message: "This consumer key does not open this route."}
	}
	return nil
}
