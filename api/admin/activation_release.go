package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/shape"
)

func (a API) releaseActivation(c *gin.Context) error {
	ctx, code := c.Request.Context(), edge.PathValue(c, "id")
	return a.unlessDry(c, dryRunInBody(c), func() (license.Lockout, error) { return a.Licenses.ForeseeRelease(ctx, code) }, func() error {
		released, err := a.Licenses.ReleaseActivation(ctx, causeOf(c), code)
		if err == nil {
			c.JSON(http.StatusOK, shape.ActivationOf(released))
		}
		return err
	})
}
