package v1

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

func (p *Protocol) deactivate(c *gin.Context) error {
	domain := edge.PathValue(c, "domain")
	if domain == "" {
		return edge.Invalid("domain is required.")
	}
	query, err := edge.Query(c)
	if err != nil {
		return err
	}
	o, err := p.gate.Deactivate(c, edge.Call{
		Key: edge.Text(edge.PathValue(c, "key")), Site: edge.Text(domain), SiteField: "domain", Product: edge.Text(query.Get("product")),
		Folder: license.ParseFolder(query.Get("folder")),
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"deactivated": true, "domain": o.Site.Host})
	return nil
}
