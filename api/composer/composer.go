// Package composer is a Composer repository of the releases that a license may download.
package composer

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/lookup"
	"keybridge/releases"
)

// maxKeys bounds the keys in one password. Composer keeps one password for a host, and a customer may have a key for each product.
const maxKeys = 20

// Errors puts the reason where Composer looks for words to print.
var Errors edge.Shape = func(r edge.Refusal) (int, any) {
	return r.Status, gin.H{"warning": r.Message, "error": r}
}

type repository struct {
	gate     *edge.Gate
	cache    *lookup.Cache
	releases *releases.Service
	url      string // the installation's
}

// Mount adds the routes.
func Mount(router gin.IRouter, gate *edge.Gate, cache *lookup.Cache, service *releases.Service, url string) {
	r := repository{gate: gate, cache: cache, releases: service, url: url}
	// Composer prints the warning of a refusal only if the type names no charset.
	routes := router.Group("/composer", func(c *gin.Context) { c.Header("Content-Type", "application/json") })
	routes.GET("/packages.json", Errors.Handle(r.listPackages))
	routes.GET("/dist/:slug/:file", Errors.Handle(r.fetchDist))
}

// signIn looks up each key of the request, for its site.
func (r repository) signIn(c *gin.Context) ([]edge.Outcome, error) {
	site, keys, err := r.credentials(c)
	switch {
	case err != nil:
		return nil, err
	case site == "" || len(keys) == 0:
		return nil, unauthorized(c, "Sign in with your site's address as the user name, and your license key as the password.")
	case len(keys) > maxKeys:
		return nil, edge.Invalid("The limit is %d keys in one password.", maxKeys)
	}
	var outcomes []edge.Outcome
	for _, key := range keys {
		o, err := r.gate.Validate(c, edge.Call{Key: edge.Text(key), Site: edge.Text(site), SiteField: "The user name"})
		switch {
		case license.CodeOf(err) == license.CodeInvalidRequest:
			return nil, unauthorized(c, err.Error())
		case err != nil:
			return nil, err
		case !o.License.Known():
			mask, _ := license.MaskKey(key)
			return nil, unauthorized(c, "The license key "+mask+" is not valid.")
		}
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
}

// credentials allows for a site with a scheme or a port, whose colon Basic auth takes for the end of the user name.
func (r repository) credentials(c *gin.Context) (site string, keys []string, err error) {
	site, password, _ := c.Request.BasicAuth()
	if strings.ContainsAny(password, ":,") {
		// An imported key may hold either.
		if l, err := r.cache.Lookup(c.Request.Context(), password); err != nil || l.Known() {
			return site, []string{password}, err
		}
	}
	if last := strings.LastIndexByte(password, ':'); last >= 0 {
		site, password = site+":"+password[:last], password[last+1:]
	}
	return site, strings.FieldsFunc(password, func(r rune) bool { return r == ',' }), nil
}

func unauthorized(c *gin.Context, message string) error {
	c.Header("WWW-Authenticate", `Basic realm="Licensed packages", charset="UTF-8"`)
	return &edge.Refusal{Status: http.StatusUnauthorized, Code: "unauthorized", Message: message}
}

// holderOf gives the first of the licenses that may download a product, or why the one that covers it may not.
func holderOf(outcomes []edge.Outcome, product string) (edge.Outcome, error) {
	refusal := license.Refuse(license.CodeLicenseInvalid, "This license key is not valid for this product.")
	for _, o := range outcomes {
		if !o.License.Covers(product) {
			continue
		}
		if refusal = releases.Check(o.License, license.Ask{Site: o.Site, Product: product}, o.Now); refusal == nil {
			return o, nil
		}
	}
	return edge.Outcome{}, refusal
}
