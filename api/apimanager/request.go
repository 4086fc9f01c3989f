package apimanager

import (
	"cmp"
	"context"
	"html"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// The parameters that an action may require.
const (
	keyParam      = "api_key"
	productParam  = "product_id"
	instanceParam = "instance"
	pluginParam   = "plugin_name"
)

// request is what a client's parameters mean here.
type request struct {
	instance string
	place    license.Place // of the caller, which need not be the instance's
	runs     license.Software
	now      time.Time

	opened   []license.License  // all that the key opens
	products []*catalog.Product // all that the client may be
	held     holdings
	tokens   []license.Token // the instance's in held, newest first
}

// read looks up what the parameters name, and counts the request.
func (p Protocol) read(c *gin.Context, sent edge.Params, required ...string) (r request, err error) {
	ctx, key := c.Request.Context(), sent.First(keyParam, "licence_key", "license_key") //nolint:misspell // as 1.x spells it
	r.instance, r.now = sent[instanceParam], p.Licenses.Now()
	given := map[string]string{
		keyParam: key, productParam: sent.First(productParam, "product_parent_id"), instanceParam: r.instance, pluginParam: sent.First(pluginParam),
	}
	if missing := slices.DeleteFunc(required, func(name string) bool { return given[name] != "" }); len(missing) > 0 {
		return r, edge.Invalid("The request lacks %s.", strings.Join(missing, ", "))
	}
	if utf8.RuneCountInString(r.instance) > license.MaxTokenLength {
		return r, edge.Invalid("instance must have at most %d characters.", license.MaxTokenLength)
	}
	r.place = p.Gate.PlaceOf(c, config.APIManager, license.Clues{Object: sent.First("object", "platform", "domain")})
	r.runs = edge.Running(c, license.Software{Product: sent.First("software_version", "version")})

	if r.opened, err = p.open(ctx, key); err != nil {
		return r, err
	}
	if key != "" && len(r.opened) == 0 {
		if err := p.Gate.CountUnknown(c); err != nil {
			return r, err
		}
	}
	if r.products, r.held, err = p.findProducts(ctx, sent, r.opened); err != nil || len(r.opened) == 0 {
		return r, err
	}
	if r.instance != "" && len(r.held) > 0 {
		named, err := p.Query.TokensNamed(ctx, license.Instance, r.instance, r.opened...)
		if err != nil {
			return r, err
		}
		r.tokens = r.held.own(named)
	}
	// A site may run dozens of plugins on one master key, so each product has its own allowance.
	counted := r.opened[0]
	if len(r.held) > 0 {
		counted = r.held[0].License
	}
	return r, p.Gate.Count(c, counted, cmp.Or(r.place.Site, r.token().Ask().Site))
}

// open gives the license whose own key this is, or else those of a master key or an associated key.
func (p Protocol) open(ctx context.Context, key string) ([]license.License, error) {
	if key == "" {
		return nil, nil
	}
	if l, err := p.Cache.Lookup(ctx, key); err != nil || l.Known() {
		return []license.License{l}, err
	}
	return p.Query.ByOtherKey(ctx, key)
}

// findProducts goes on to the parent if the key opens nothing for product_id, as after a switch to another variation.
func (p Protocol) findProducts(ctx context.Context, sent edge.Params, opened []license.License) (products []*catalog.Product, held holdings, err error) {
	named := sent.First(productParam)
	// The official client escapes a title before it sends it.
	for _, name := range slices.Compact([]string{named, html.UnescapeString(named), sent.First("product_parent_id")}) {
		if name == "" {
			continue
		}
		called, err := p.Query.ProductsCalled(ctx, name)
		if err != nil {
			return nil, nil, err
		}
		if held = hold(opened, called); len(held) > 0 {
			return called, held, nil
		}
		products = append(products, called...)
	}
	return products, nil, nil
}

// token is the instance's newest, or the zero Token.
func (r request) token() license.Token {
	if len(r.tokens) == 0 {
		return license.Token{}
	}
	return r.tokens[0]
}

// requireHoldings refuses a key that opens nothing for the product.
func (r request) requireHoldings() error {
	switch {
	case len(r.opened) == 0:
		return errUnknownKey()
	case len(r.held) == 0:
		return license.Refuse(license.CodeLicenseInvalid, "This license key is not valid for this product.")
	}
	return nil
}

func errUnknownKey() error {
	return license.Refuse(license.CodeLicenseInvalid, "This license key is not known.")
}
