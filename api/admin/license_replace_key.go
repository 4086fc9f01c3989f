package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

func (a API) replaceKey(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	ctx := c.Request.Context()
	return a.unlessDry(c, dryRunInBody(c), func() (license.Lockout, error) { return a.Licenses.ForeseeReplaceKey(ctx, id) }, func() error {
		if err := a.Licenses.ReplaceKey(ctx, causeOf(c), id); err != nil {
			return err
		}
		return a.answerWithLicense(c, http.StatusOK, id)
	})
}
