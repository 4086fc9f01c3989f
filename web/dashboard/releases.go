package dashboard

import (
	"io"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/catalog"
	"keybridge/releases"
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
	var published releases.Release
	zip, err := uploadedFile(c)
	if err == nil {
		published, err = d.Releases.Publish(c.Request.Context(), product.Slug, zip)
	}
	return d.Site.Back(c, releasesRoute(product), "Version "+published.Version+" is published.", err)
}

// uploadedFile streams the form's first field, which is the file, instead of keeping it in memory.
func uploadedFile(c *gin.Context) (io.Reader, error) {
	const formOverhead = 4096
	if err := releases.CheckSize(c.Request.ContentLength - formOverhead); err != nil {
		return nil, err
	}
	c.Request.Body = releases.UploadBody(c.Writer, c.Request)
	form, err := c.Request.MultipartReader()
	if err == nil {
		var file io.Reader
		if file, err = form.NextPart(); err == nil {
			return file, nil
		}
	}
	return nil, refuse("Choose a zip file.")
}

func (d *dashboard) withdrawRelease(c *gin.Context) error {
	_, product, err := d.product(c)
	if err != nil {
		return err
	}
	withdrawn, err := d.Releases.Withdraw(c.Request.Context(), product.Slug, c.PostForm("version"))
	return d.Site.Back(c, releasesRoute(product), "Version "+withdrawn.Version+" is withdrawn. Publish the same zip again to bring it back.", err)
}
