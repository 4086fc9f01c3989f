package v1

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

type activateRequest struct {
	Domain      edge.Text `json:"domain" validate:"required"`
	Product     edge.Text `json:"product"`
	Fingerprint edge.Text `json:"serverFingerprint"`
	Returning   edge.Flag `json:"returning"`
	edge.Versions
}

type activateAnswer struct {
	Activated   bool         `json:"activated"`
	Domain      string       `json:"domain"`
	Activations []activation `json:"activations"`
	SeatLimit   *int         `json:"seatLimit"`
}

func (p *Protocol) activate(c *gin.Context) error {
	var request activateRequest
	if err := edge.Bind(c, &request); err != nil {
		return err
	}
	o, err := p.gate.Activate(c, edge.Call{
		Key: edge.Text(edge.PathValue(c, "key")), Site: request.Domain, SiteField: "domain",
		Product: request.Product, Fingerprint: request.Fingerprint, Returning: request.Returning.On(), Software: request.Running(c),
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusCreated, activateAnswer{
		Activated: true, Domain: o.Site.Host, Activations: activationsOf(o), SeatLimit: edge.Limit(o.License.Limit),
	})
	return nil
}
