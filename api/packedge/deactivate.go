package packedge

import (
	"net/http"

	"github.com/gin-gonic/gin"
)

func (p *Protocol) deactivate(c *gin.Context) error {
	call, err := readCall(c)
	if err != nil {
		return err
	}
	if _, err := p.gate.Deactivate(c, call); err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"success": true})
	return nil
}
