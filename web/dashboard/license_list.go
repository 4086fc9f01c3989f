package dashboard

import (
	"net/url"

	"github.com/gin-gonic/gin"

	"keybridge/batches"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

type licensesPage struct {
	query.Filter
	List     paged[query.Record]
	Statuses []license.Status
	Products []*catalog.Product
	IsAdmin  bool
	Indexing bool
	Deals    []string
	Scope    string
}

func (d *dashboard) listLicenses(c *gin.Context) error {
	ctx := c.Request.Context()
	catalog, err := d.Licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	view := licensesPage{Statuses: license.Statuses(), Products: catalog.Products, IsAdmin: !isSupport(c)}
	if view.Filter, err = filterOf(c); err != nil {
		return err
	}
	view.Scope = batches.Scope(query.Filter{Unclaimed: view.Unclaimed, Batch: view.Batch, Outcome: view.Outcome})
	if view.Deals, err = d.Batches.Deals(ctx); err != nil {
		return err
	}
	view.List, err = readPaged(c, "before", pageSize, func(p models.Page) (models.List[query.Record], error) {
		return d.Query.Search(ctx, view.Filter, p)
	})
	if err != nil {
		return err
	}
	if view.Indexing, err = d.Query.IsIndexing(ctx); err != nil {
		return err
	}
	return d.pages.Show(c, "licenses", view)
}

func filterOf(c *gin.Context) (filter query.Filter, err error) {
	// Gin's own reading drops what is malformed, and an export would then hold every key.
	fields, err := url.ParseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return filter, refuse("The address cannot be read.")
	}
	return query.ParseFilter(fields)
}

// searchLicenses takes a post, so that a whole key is never part of an address, which proxies and browsers keep.
func (d *dashboard) searchLicenses(c *gin.Context) error {
	typed := form(c.Request.PostForm)
	found, err := d.Cache.Lookup(c.Request.Context(), typed.Get("q"))
	if err != nil {
		return err
	}
	opened, err := d.Query.ByOtherKey(c.Request.Context(), typed.Get("q"))
	if err != nil {
		return err
	}
	if len(opened) > 0 && !found.Known() {
		found = opened[len(opened)-1] // its page leads to the owner's other licenses
	}
	if found.Known() {
		d.Site.Redirect(c, licenseRoute(found.ID))
		return nil
	}
	fields := url.Values{}
	for _, name := range []string{"q", "status", "product", "deal", "unclaimed", "batch", "outcome"} {
		if value := typed.Get(name); value != "" {
			fields.Set(name, value)
		}
	}
	d.Site.Redirect(c, (&url.URL{Path: licensesRoute, RawQuery: fields.Encode()}).String())
	return nil
}
