package downloads

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (r routes) showImage(c *gin.Context) error {
	content, contentType, err := r.releases.Image(c.Request.Context(), edge.PathValue(c, "name"))
	if err != nil {
		return err
	}
	// An SVG can hold a script, which must not run on the dashboard's host.
	c.Header("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox")
	c.Header("Cache-Control", "public, max-age=31536000, immutable") // its name is its hash
	c.Data(http.StatusOK, contentType, content)
	return nil
}
