package edd

import (
	"cmp"
	"context"
	"net"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// noProduct is no slug, so no license covers it.
const noProduct = "?"

// request is what a client's parameters mean here.
type request struct {
	item    item
	license license.License  // as it stood before the call
	product *catalog.Product // nil if the item is none of the catalog's
	badURL  bool             // a url was sent, and is no site
	call    edge.Call
}

func (p protocol) read(c *gin.Context, sent params) (r request, err error) {
	ctx := c.Request.Context()
	var key string
	if key, r.license, err = p.findKey(ctx, sent["license"]); err != nil {
		return r, err
	}
	r.item = itemOf(sent)
	if r.product, err = p.findProduct(ctx, r.item, r.license); err != nil {
		return r, err
	}
	r.call = edge.Call{Key: edge.Text(key), License: new(r.license), SiteField: "url", AnyEnding: true, Product: noProduct}
	if r.product != nil {
		r.call.Product = edge.Text(r.product.Slug)
	}
	r.call.Software = edge.Running(c, license.Software{Product: sent["version"], WordPress: sent["wp_version"], PHP: sent["php_version"]})

	_, announced := edge.Announced(c)
	address := cmp.Or(edge.Decode(sent["url"]), announced)
	if site, fault := p.licenses.ParseAnySite("url", address); fault == nil {
		site, r.call.Folder = r.seated(site), license.FolderOf(address)
		r.call.Site = edge.Text(site.Origin)
		if r.call.Folder == "" {
			r.call.Site = edge.Text(site.Host) // as a URL it would name the root folder
		}
	} else {
		r.badURL = sent["url"] != ""
	}
	return r, nil
}

// seated gives the address under which a site holds its seat, or would take one.
// EDD drops the port, so an imported site on a port of its own is known by its bare host.
func (r request) seated(site license.Site) license.Site {
	_, port, err := net.SplitHostPort(site.Host)
	bare, product := strings.TrimSuffix(site.Host, ":"+port), string(r.call.Product)
	if err == nil && !r.license.HasSeat(site.Host, product) && r.license.HasSeat(bare, product) {
		return license.Site{Host: bare, Origin: strings.TrimSuffix(site.Origin, ":"+port)}
	}
	return site
}

// findKey tries the key as it came first, since an imported one may hold % or +.
// Then it allows for a client that encoded it twice, and for one that did not encode it at all.
func (p protocol) findKey(ctx context.Context, sent string) (string, license.License, error) {
	for _, key := range slices.Compact([]string{sent, edge.Decode(sent), strings.ReplaceAll(sent, " ", "+")}) {
		if l, err := p.cache.Lookup(ctx, key); err != nil || l.Known() {
			return key, l, err
		}
	}
	return sent, license.License{}, nil
}

// findProduct looks among the license's products first, because two products may share a name.
func (p protocol) findProduct(ctx context.Context, wanted item, l license.License) (*catalog.Product, error) {
	if l.Known() {
		own := l.Plan.Product
		if wanted == (item{}) {
			return own, nil
		}
		if product := wanted.among(append(slices.Clone(own.Parts), own)); product != nil {
			return product, nil
		}
	}
	catalog, err := p.licenses.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	return wanted.among(catalog.Products), nil
}
