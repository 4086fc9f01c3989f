// Package apimanager answers plugins and themes that were written for WooCommerce API Manager.
package apimanager

import (
	"cmp"
	"html"
	"net/http"
	"regexp"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/lookup"
	"keybridge/lifecycle/query"
	"keybridge/releases"
)

// Errors is the shape of an answer that is no verdict. The official client keeps its state on any
// status but 200. Others never look at the status, and show error; none finds a field to lock itself by.
var Errors edge.Shape = func(r edge.Refusal) (int, any) {
	return r.Status, gin.H{"code": r.Code, "error": html.EscapeString(r.Message), "message": html.EscapeString(r.Message)}
}

// Protocol is API Manager's.
type Protocol struct {
	Gate     *edge.Gate
	Licenses *lifecycle.Service
	Cache    *lookup.Cache
	Query    *query.Reader
	Releases *releases.Service
	Settings config.Settings
}

// Mount adds the protocol's addresses but for /, which it shares. A request there that is not its own goes to otherwise.
func (p Protocol) Mount(router gin.IRouter, otherwise gin.HandlerFunc) {
	for _, path := range []string{"/index.php", "/wc-api/:api", "/wc-api/:api/", "/index.php/wc-api/:api", "/index.php/wc-api/:api/"} {
		router.Match([]string{http.MethodGet, http.MethodPost}, path, p.Intercept, otherwise)
	}
}

// Intercept is middleware that answers the protocol's requests while it is on, and passes on all others.
func (p Protocol) Intercept(c *gin.Context) {
	sent, unread := edge.ReadParams(c)
	if !IsCalled(c) {
		return
	}
	// A server that has lost its database has also lost the note that the protocol is on.
	err := p.Gate.RequireCatalog(c)
	if err == nil {
		var form config.Protocol
		if form, err = p.Gate.Protocols(p.Settings.Protocols).Form(c, config.APIManager); err == nil && form == "" {
			return
		}
	}
	if err = cmp.Or(err, unread); err != nil {
		Errors.Refuse(c, err)
		return
	}
	switch err := p.dispatch(c, sent); {
	case license.CodeOf(err) != "":
		c.JSON(http.StatusOK, refusal(err.Error()))
	case err != nil:
		Errors.Refuse(c, err)
	}
	c.Abort()
}

var (
	ownName = regexp.MustCompile(`^(wc-am-api|am-software-api|upgrade-api)$`)
	ownPath = regexp.MustCompile(`^(?:/|/index\.php|(?:/index\.php)?/wc-api/([^/]+)/?)$`)
)

// IsCalled reports whether a request is meant for the protocol, be that on or off.
func IsCalled(c *gin.Context) bool {
	path := ownPath.FindStringSubmatch(c.Request.URL.Path)
	if path == nil {
		return false
	}
	sent, _ := edge.ReadParams(c) // the query may tell all the same
	return ownName.MatchString(strings.ToLower(cmp.Or(path[1], sent.First("wc-api"))))
}

// dispatch takes the words of 1.x and 2.x under either parameter, as clients mix them.
func (p Protocol) dispatch(c *gin.Context, sent edge.Params) error {
	switch sent.First("wc_am_action", "request") {
	case "activate", "activation":
		return p.activate(c, sent)
	case "status":
		return p.status(c, sent)
	case "deactivate", "deactivation":
		return p.deactivate(c, sent)
	case "product_list":
		return p.productList(c, sent)
	case "update":
		return p.update(c, sent, asJSON("package"))
	case "pluginupdatecheck":
		return p.update(c, sent, asPHP)
	case "information":
		return p.information(c, sent, asJSON("info"))
	case "plugininformation":
		return p.information(c, sent, asPHP)
	}
	return edge.Invalid("wc_am_action must be activate, status, deactivate, product_list, update, information, pluginupdatecheck or plugininformation.")
}

// refusal has one code for all causes, as clients expect. They print its text as HTML.
func refusal(message string) gin.H {
	const code = "100"
	message = html.EscapeString(message)
	return gin.H{"success": false, "code": code, "error": message, "data": gin.H{"error_code": code, "error": message}}
}
