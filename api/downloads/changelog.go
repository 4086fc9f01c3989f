package downloads

import (
	"bytes"
	_ "embed"
	"html/template"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

//go:embed changelog.html
var changelogSource string

var changelogPage = template.Must(template.New("changelog").Parse(changelogSource))

func (r routes) showChangelog(c *gin.Context) error {
	var request struct {
		Version edge.Text `json:"version" validate:"max=255"`
		edge.Channel
	}
	if err := edge.BindQuery(c, &request); err != nil {
		return err
	}
	product, err := r.releases.Product(c.Request.Context(), edge.PathValue(c, "slug"))
	if err != nil {
		return err
	}
	release, err := r.releases.Announced(c.Request.Context(), product, string(request.Version), request.Beta())
	if err != nil {
		return err
	}
	var page bytes.Buffer
	// The changelog was sanitized when it was published.
	if err := changelogPage.Execute(&page, gin.H{"Name": product.Name, "Release": release, "Changelog": template.HTML(release.Changelog)}); err != nil {
		return err
	}
	// Any site may frame it: that is how WordPress shows a theme's details.
	c.Header("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'")
	c.Data(http.StatusOK, "text/html; charset=utf-8", page.Bytes())
	return nil
}
