package admin

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/releases"
)

func (a API) publishRelease(c *gin.Context) error {
	if err := releases.CheckSize(c.Request.ContentLength); err != nil {
		return err
	}
	if strings.HasPrefix(c.ContentType(), "multipart/") {
		return edge.Invalid("The body must be the zip itself, not a form. With curl, use --data-binary @FILE.")
	}
	published, err := a.Releases.Publish(c.Request.Context(), edge.PathValue(c, "slug"), releases.UploadBody(c.Writer, c.Request))
	if err != nil {
		return err
	}
	c.JSON(http.StatusCreated, releaseOf(published))
	return nil
}
