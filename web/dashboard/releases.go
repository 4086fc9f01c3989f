package dashboard

import (
	"fmt"
	"io"
	"mime/multipart"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/catalog"
	"keybridge/releases"
	"keybridge/web/page"
)

type releasesPage struct {
	*catalog.Product
	Releases []releases.Release
}

func releasesRoute(product *catalog.Product) string {
	return productRoute(product.ID) + "/releases"
}

func (d *dashboard) listReleases(c *gin.Context) error {
	_, product, err := d.product(c)
	if err != nil {
		return err
	}
	all, err := d.Releases.List(c.Request.Context(), product)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "releases", releasesPage{Product: product, Releases: all})
}

func (d *dashboard) publishRelease(c *gin.Context) error {
	_, product, err := d.product(c)
	if err != nil {
		return err
	}
	var published releases.Published
	zip, options, err := readUpload(c)
	if err == nil {
		published, err = d.Releases.Publish(c.Request.Context(), product.Slug, zip, options)
	}
	done := "Version " + published.Version + " is published."
	if err == nil && len(published.Warnings) > 0 {
		d.Site.Tell(c, releasesRoute(product), page.Notice{Kind: "warn", Text: done + " " + strings.Join(published.Warnings, " ")})
		return nil
	}
	return d.Site.Back(c, releasesRoute(product), done, err)
}

// readUpload streams the zip, which is the form's last field, instead of keeping it in memory.
func readUpload(c *gin.Context) (zip io.Reader, options releases.Options, err error) {
	const maxFields, maxFieldBytes = 4, 4096
	if err := releases.CheckSize(c.Request.ContentLength - maxFields*maxFieldBytes); err != nil {
		return nil, options, err
	}
	c.Request.Body = releases.UploadBody(c.Writer, c.Request)
	parts, err := c.Request.MultipartReader()
	fields := form{}
	for i := 0; err == nil && i < maxFields; i++ {
		var part *multipart.Part
		if part, err = parts.NextPart(); err != nil {
			break
		}
		if part.FormName() == "zip" {
			options = releases.Options{Signatures: fields.Get("signature"), Force: fields.Checked("force")}
			if typed := fields.Get("rollout"); typed != "" {
				options.Rollout, err = releases.ParseRollout(typed)
			}
			return part, options, err
		}
		var value []byte
		value, err = io.ReadAll(io.LimitReader(part, maxFieldBytes))
		fields.set(part.FormName(), string(value))
		if err == nil && part.FormName() == "signature" && part.FileName() != "" {
			if err := releases.CheckSignatureFile(string(value)); err != nil {
				return nil, options, err
			}
		}
	}
	return nil, options, refuse("Choose a zip file.")
}

func (d *dashboard) rollOutRelease(c *gin.Context) error {
	rollout, err := releases.ParseRollout(c.PostForm("rollout"))
	return d.changeRelease(c, releases.Change{Rollout: rollout}, fmt.Sprintf("is offered to %d%% of sites", *rollout), err)
}

func (d *dashboard) withdrawRelease(c *gin.Context) (err error) {
	if !form(c.Request.PostForm).Checked("confirm") {
		err = refuse("Nothing was changed. Check the box to withdraw the version.")
	}
	return d.changeRelease(c, releases.Change{Withdrawn: new(true)}, "is withdrawn", err)
}

func (d *dashboard) restoreRelease(c *gin.Context) error {
	return d.changeRelease(c, releases.Change{Withdrawn: new(false)}, "is offered again", nil)
}

// changeRelease makes the change, unless its form has been refused.
func (d *dashboard) changeRelease(c *gin.Context, change releases.Change, outcome string, refusal error) error {
	_, product, err := d.product(c)
	if err != nil {
		return err
	}
	var changed releases.Release
	if refusal == nil {
		changed, refusal = d.Releases.Edit(c.Request.Context(), product.Slug, c.PostForm("version"), change)
	}
	return d.Site.Back(c, releasesRoute(product), "Version "+changed.Version+" "+outcome+".", refusal)
}
