package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

type blockRequest struct {
	Domain string `json:"domain" validate:"required"`
	DryRun bool   `json:"dry_run"`
}

type block struct {
	Domain string `json:"domain"`
}

func blockOf(host string) block {
	return block{Domain: license.BlockName(host)}
}

func (a API) blockSite(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	var request blockRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	site, err := a.Licenses.ParseAnySite("domain", request.Domain)
	if err != nil {
		return err
	}
	ctx := c.Request.Context()
	return a.unlessDry(c, request.DryRun, func() (license.Lockout, error) { return a.Licenses.ForeseeBlock(ctx, id, site) }, func() error {
		if err := a.Licenses.Block(ctx, causeOf(c), id, site); err != nil {
			return err
		}
		c.JSON(http.StatusCreated, blockOf(site.Host))
		return nil
	})
}

func (a API) unblockSite(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	site, err := a.Licenses.ParseAnySite("host", edge.PathValue(c, "host"))
	if err != nil {
		return err
	}
	if err := a.Licenses.Unblock(c.Request.Context(), causeOf(c), id, site); err != nil {
		return err
	}
	c.JSON(http.StatusOK, blockOf(site.Host))
	return nil
}
