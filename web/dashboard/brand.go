package dashboard

import (
	"errors"
	"io"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/brand"
)

type brandPage struct {
	*brand.Brand
	Form   form
	Sender string
}

func (d *dashboard) brandPage(c *gin.Context) (brandPage, error) {
	b, err := d.Brand.Current(c.Request.Context())
	if err != nil {
		return brandPage{}, err
	}
	stored := form{"name": {b.Name}, "color": {string(b.Color)}, "support_email": {b.SupportEmail}, "language": {b.DefaultLanguage().Tag}}
	return brandPage{Brand: b, Form: stored, Sender: d.Settings.Mail.From.Name}, nil
}

func (d *dashboard) showBrand(c *gin.Context) error {
	view, err := d.brandPage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "brand", view)
}

func (d *dashboard) saveBrand(c *gin.Context) error {
	view, err := d.brandPage(c)
	if err != nil {
		return err
	}
	view.Form = form(c.Request.PostForm)
	typed := func(name string) *string { return new(view.Form.Get(name)) }
	change := brand.Change{Name: typed("name"), Color: typed("color"), SupportEmail: typed("support_email"), Language: typed("language")}
	if err := d.Brand.Edit(c.Request.Context(), change); err != nil {
		return d.pages.ShowRefusal(c, "brand", view, err)
	}
	d.Site.Done(c, brandRoute, "The brand is saved.")
	return nil
}

func (d *dashboard) uploadLogo(c *gin.Context) error {
	upload, err := readFile(c, brand.MaxLogoBytes)
	if err == nil {
		err = d.Brand.SetLogo(c.Request.Context(), upload)
	}
	return d.Site.Back(c, brandRoute, "The logo is saved.", err)
}

func (d *dashboard) removeLogo(c *gin.Context) error {
	return d.Site.Back(c, brandRoute, "The logo is removed.", d.Brand.RemoveLogo(c.Request.Context()))
}

// readFile reads a form's only field. Of a larger file it gives one byte over the limit, for the caller to refuse.
func readFile(c *gin.Context, limit int64) ([]byte, error) {
	// A browser shows no answer until it has sent all, so a file that is somewhat too large is read to its end.
	const longestRead = 32 << 20
	c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, longestRead)
	parts, err := c.Request.MultipartReader()
	if err != nil {
		return nil, refuse("Choose a file.")
	}
	part, err := parts.NextPart()
	if err != nil || part.FileName() == "" {
		return nil, refuse("Choose a file.")
	}
	content, err := io.ReadAll(io.LimitReader(part, limit+1))
	if err = errors.Join(err, part.Close()); err != nil {
		return nil, refuse("The file did not arrive in full.")
	}
	return content, nil
}
