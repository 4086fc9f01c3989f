package v1

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

type trialRequest struct {
	Product edge.Text `json:"product" validate:"required"`
	Email   edge.Text `json:"email"   validate:"required"`
	Name    edge.Text `json:"name"`
}

func (p *Protocol) requestTrial(c *gin.Context) error {
	var request trialRequest
	if err := edge.Bind(c, &request); err != nil {
		return err
	}
	if err := p.gate.RequestTrial(c, string(request.Product), string(request.Email), string(request.Name)); err != nil {
		return err
	}
	c.JSON(http.StatusAccepted, gin.H{"requested": true})
	return nil
}
