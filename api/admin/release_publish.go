package admin

import (
	"cmp"
	"net/http"
	"strconv"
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
	options, err := publishOptions(c)
	if err != nil {
		return err
	}
	published, err := a.Releases.Publish(c.Request.Context(), edge.PathValue(c, "slug"), releases.UploadBody(c.Writer, c.Request), options)
	if err != nil {
		return err
	}
	c.JSON(http.StatusCreated, struct {
		release
		Warnings []string `json:"warnings"`
	}{releaseOf(published.Release), edge.List(published.Warnings)})
	return nil
}

func publishOptions(c *gin.Context) (options releases.Options, err error) {
	query, err := edge.Query(c)
	if err != nil {
		return options, err
	}
	options.Signatures = strings.Join(c.Request.Header.Values("X-Content-Signature"), ",")
	if query.Has("rollout") {
		if options.Rollout, err = releases.ParseRollout(query.Get("rollout")); err != nil {
			return options, err
		}
	}
	if options.Force, err = strconv.ParseBool(cmp.Or(query.Get("force"), "false")); err != nil {
		return options, edge.Invalid("force must be true or false.")
	}
	return options, nil
}
