package packedge

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

type validateRequest struct {
	Key     edge.Text `json:"license_key" validate:"required"`
	Domain  edge.Text `json:"domain"`
	Product edge.Text `json:"product_slug"`
}

type validateAnswer struct {
	Valid   bool     `json:"valid"`
	License *summary `json:"license,omitempty"`
	Product *product `json:"product,omitempty"`
}

type summary struct {
	Key            edge.Text      `json:"key"`
	Status         license.Status `json:"status"`
	Seats          *int           `json:"seats"`
	ActivatedCount int            `json:"activatedCount"`
	ExpiresAt      *time.Time     `json:"expiresAt"`
}

type product struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	Slug string `json:"slug"`
}

// Validate answers POST /v1/licenses/validate.
func (p *Protocol) Validate(c *gin.Context, body edge.Body) error {
	var request validateRequest
	if err := body.Bind(&request); err != nil {
		return err
	}
	o, err := p.gate.Validate(c, edge.Call{
		Key: request.Key, Site: request.Domain, SiteField: "domain", Product: request.Product, Software: edge.Running(c, license.Software{}),
	})
	if err != nil {
		return err
	}
	answer := validateAnswer{Valid: o.Verdict.Unlocks()}
	if o.Verdict != license.Invalid {
		l, asked := o.License, o.License.Product(o.Product)
		answer.Product = &product{ID: asked.ID, Name: asked.Name, Slug: asked.Slug}
		answer.License = &summary{
			Key: request.Key, Status: l.StatusAt(o.Now), Seats: edge.Limit(l.Limit),
			ActivatedCount: l.SeatsUsed(o.Product), ExpiresAt: edge.Time(l.ExpiresAt),
		}
	}
	c.JSON(http.StatusOK, answer)
	return nil
}
