package apimanager

import (
	"cmp"
	"html"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/phpserial"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/releases"
)

// offer is what a client is told of its product's releases.
type offer struct {
	releases.Offer
	product      *catalog.Product
	slug, itemID string
	download     string // empty unless the instance is active
}

func (p Protocol) update(c *gin.Context, sent edge.Params, answer format) error {
	o, err := p.offer(c, sent)
	// A refusal would be shown to every site's admin, so a product without a release just has nothing new.
	if hasNone := o.product != nil && license.CodeOf(err) == license.CodeNotFound; err != nil && !hasNone {
		return err
	}
	version, details := o.Version, cmp.Or(o.Homepage, o.ChangelogURL)
	if !o.CanRun {
		version = sent.First("version", "software_version")
	}
	if strings.HasSuffix(o.MainFile, "/style.css") {
		details = o.ChangelogURL // which WordPress shows in a theme's details window
	}
	answer(c, o, phpserial.Array{
		{Key: "id", Value: o.slug + "-" + o.itemID}, {Key: "slug", Value: o.slug}, {Key: "plugin", Value: sent.First(pluginParam)},
		{Key: "new_version", Value: version}, {Key: "url", Value: details}, {Key: "tested", Value: o.Tested},
		{Key: "requires", Value: o.Requires}, {Key: "requires_php", Value: o.RequiresPHP},
		{Key: "upgrade_notice", Value: o.UpgradeNotice}, {Key: "package", Value: o.download},
	})
	return nil
}

func (p Protocol) information(c *gin.Context, sent edge.Params, answer format) error {
	o, err := p.offer(c, sent)
	if err != nil {
		return err
	}
	answer(c, o, phpserial.Array{
		{Key: "name", Value: html.EscapeString(o.product.Name)}, {Key: "slug", Value: o.slug}, {Key: "version", Value: o.Version},
		{Key: "author", Value: html.EscapeString(o.Author)}, {Key: "homepage", Value: cmp.Or(o.Homepage, o.ChangelogURL)},
		{Key: "requires", Value: o.Requires}, {Key: "tested", Value: o.Tested}, {Key: "requires_php", Value: o.RequiresPHP},
		{Key: "compatibility", Value: o.Tested}, {Key: "last_updated", Value: o.PublishedAt.In(p.Settings.Zone).Format(time.DateOnly)},
		{Key: "download_link", Value: o.download},
		{Key: "external", Value: true}, // or WordPress links to a page on wordpress.org
		{Key: "sections", Value: phpserial.Array{{Key: "description", Value: o.Description}, {Key: "changelog", Value: o.Changelog}}},
	})
	return nil
}

func (p Protocol) offer(c *gin.Context, sent edge.Params) (o offer, err error) {
	ctx := c.Request.Context()
	r, err := p.read(c, sent, productParam, pluginParam)
	if err != nil {
		return o, err
	}
	if len(r.products) == 0 {
		return o, license.Refuse(license.CodeNotFound, "No product has this product_id.")
	}
	isActive, err := p.validate(c, &r)
	if err != nil {
		return o, err
	}
	folder, _, _ := strings.Cut(sent.First(pluginParam), "/")
	if o.product, err = p.Releases.Product(ctx, r.installed(folder).Slug); err != nil {
		return o, err
	}
	o.slug, o.itemID = sent.First("slug"), itemID(o.product, sent)
	if o.slug == "" || o.slug == "." { // the latter from a theme
		o.slug = folder
	}
	// The instance's site keeps its place in a rollout, whichever of its requests name it.
	site := r.place.Site
	if isActive {
		site = r.token().Ask().Site
	}
	if o.Offer, err = p.Releases.Offer(ctx, o.product, releases.Audience{Site: site, Runs: r.runs}); err != nil {
		return o, err
	}
	h, _ := r.held.of(r.token())
	if isActive && releases.Check(h.License, license.Ask{Site: site, Product: o.product.Slug}, r.now) == nil {
		o.download, err = p.Releases.PackageURL(ctx, h.License, site, o.Release)
	}
	return o, err
}

// installed gives the product whose releases are asked for. Where the client's id leaves a choice, its license tells, and then its folder.
func (r request) installed(folder string) *catalog.Product {
	products := r.products
	if h, isHeld := r.held.of(r.token()); isHeld {
		products = []*catalog.Product{h.product}
	}
	for _, product := range products {
		if i := slices.IndexFunc(product.Parts, func(part *catalog.Product) bool { return strings.EqualFold(part.Slug, folder) }); i >= 0 {
			return product.Parts[i]
		}
	}
	return products[0]
}

// format writes the fields of an offer.
type format func(c *gin.Context, o offer, fields phpserial.Array)

// asJSON gives no images. Clients hand what they decode to WordPress, which fails on an object in place of an array.
func asJSON(name string) format {
	return func(c *gin.Context, o offer, fields phpserial.Array) {
		about := gin.H{"product_id": o.itemID}
		data := gin.H{"package": about}
		if name == "package" {
			maps.Copy(about, objectOf(fields))
		} else {
			data[name] = objectOf(fields)
		}
		c.JSON(http.StatusOK, gin.H{"success": true, "data": data})
	}
}

func objectOf(fields phpserial.Array) gin.H {
	object := gin.H{}
	for _, field := range fields {
		object[field.Key] = field.Value
		if inner, isArray := field.Value.(phpserial.Array); isArray {
			object[field.Key] = objectOf(inner)
		}
	}
	return object
}

// asPHP is not sent as HTML, because it echoes parameters.
func asPHP(c *gin.Context, o offer, fields phpserial.Array) {
	fields = append(fields, phpserial.Entry{Key: "icons", Value: arrayOf(o.Icons)}, phpserial.Entry{Key: "banners", Value: arrayOf(o.Banners)})
	c.Data(http.StatusOK, "text/plain; charset=utf-8", []byte(phpserial.Object(fields)))
}

func arrayOf(images map[string]string) (array phpserial.Array) {
	for _, size := range slices.Sorted(maps.Keys(images)) {
		array = append(array, phpserial.Entry{Key: size, Value: images[size]})
	}
	return array
}
