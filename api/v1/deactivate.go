package v1

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (p *Protocol) deactivate(c *gin.Context) error {
	domain := edge.PathValue(c, "domain")
	if domain == "" {
		return edge.Invalid("domain is required.")
	}
	site, err := p.gate.Deactivate(c, edge.Call{
		Key: edge.Text(edge.PathValue(c, "key")), Site: edge.Text(domain), SiteField: "domain", Product: edge.Text(c.Query("product")),
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"deactivated": true, "domain": site.Host})
	return nil
}
