package admin

import (
	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
)

func (a API) deleteProduct(c *gin.Context) error {
	return a.deleteFromCatalog(c, lifecycle.Deletion{Product: edge.PathValue(c, "slug")})
}

func (a API) deletePlan(c *gin.Context) error {
	deletion := lifecycle.Deletion{Product: edge.PathValue(c, "slug"), Plan: edge.PathValue(c, "plan")}
	if deletion.Plan == "" {
		return edge.Invalid("The path must end in the slug of a plan.")
	}
	return a.deleteFromCatalog(c, deletion)
}

func (a API) deleteFromCatalog(c *gin.Context, deletion lifecycle.Deletion) error {
	ctx := c.Request.Context()
	// A delivery that is still unread may be the first sale.
	if err := a.Inbox.Drain(ctx); err != nil {
		return err
	}
	foresee := func() (license.Lockout, error) { return license.Lockout{}, a.Licenses.ForeseeDeletion(ctx, deletion) }
	return a.unlessDry(c, dryRunInBody(c), foresee, func() error {
		if err := a.Licenses.Delete(ctx, deletion); err != nil {
			return err
		}
		return a.showCatalog(c)
	})
}
