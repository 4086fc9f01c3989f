package packedge

import (
	"net/http"

	"github.com/gin-gonic/gin"
)

func (p *Protocol) activate(c *gin.Context) error {
	call, err := readCall(c)
	if err != nil {
		return err
	}
	o, err := p.gate.Activate(c, call)
	if err != nil {
		return err
	}
	// In a bundle the site has a seat for each product. The oldest is the same on every repeat.
	oldest := o.License.SeatsOf(o.Site.Host, o.Product)[0]
	c.JSON(http.StatusOK, gin.H{"success": true, "activation_id": oldest.Code})
	return nil
}
