package v1

import (
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

type validateRequest struct {
	Key         edge.Text `json:"licenseKey"`
	Domain      edge.Text `json:"domain"`
	Product     edge.Text `json:"product"`
	Fingerprint edge.Text `json:"serverFingerprint"`
	edge.Versions
}

// verdictAnswer is all that an invalid key is told.
type verdictAnswer struct {
	Valid       bool         `json:"valid"`
	Status      string       `json:"status"`
	Product     *string      `json:"product"`
	ExpiresAt   *time.Time   `json:"expiresAt"`
	Activations []activation `json:"activations"`
	SeatLimit   *int         `json:"seatLimit"`
}

type licenseAnswer struct {
	verdictAnswer
	State          license.Status   `json:"state"`
	Plan           string           `json:"plan"`
	PlanName       string           `json:"planName"`
	AutoRenews     bool             `json:"autoRenews"`
	Features       []string         `json:"features"`
	SeatsUsed      int              `json:"seatsUsed"`
	GracePeriod    bool             `json:"gracePeriod"`
	GraceExpiresAt *time.Time       `json:"graceExpiresAt"`
	RenewURL       *string          `json:"renewUrl"`
	ReleasedBy     license.Releaser `json:"releasedBy,omitempty"`
	Blocked        bool             `json:"blocked,omitempty"`
}

// Validate answers POST /v1/licenses/validate.
func (p *Protocol) Validate(c *gin.Context, body edge.Body) error {
	if err := p.checkVendorKey(c); err != nil {
		return err
	}
	var request validateRequest
	switch err := body.BindQuickly(&request); {
	case err != nil:
		return err
	case request.Key == "":
		return edge.Missing("licenseKey")
	case request.Domain == "":
		return edge.Missing("domain")
	}
	o, err := p.gate.Validate(c, edge.Call{
		Key: request.Key, Site: request.Domain, SiteField: "domain", Product: request.Product, Fingerprint: request.Fingerprint,
		Software: request.Running(c),
	})
	if err != nil {
		return err
	}
	if o.Verdict == license.Invalid {
		return edge.AnswerQuickly(c, &verdictAnswer{Status: statusOf(o.Verdict), Activations: []activation{}})
	}

	l := o.License
	answer := licenseAnswer{
		verdictAnswer: verdictAnswer{
			Valid: o.Verdict.Unlocks(), Status: statusOf(o.Verdict), Product: &l.Product(o.Product).Slug,
			ExpiresAt: edge.Time(l.ExpiresAt), Activations: activationsOf(o), SeatLimit: edge.Limit(l.Limit),
		},
		State: l.StatusAt(o.Now), Plan: l.Plan.Slug, PlanName: l.Plan.Name, AutoRenews: l.AutoRenews,
		Features: edge.List(l.Plan.Features), SeatsUsed: l.SeatsUsed(o.Product),
		RenewURL: edge.OrNull(l.RenewURL()), ReleasedBy: l.ReleasedBy(o.Site.Host, o.Product),
	}
	if o.Verdict == license.InGrace {
		answer.GracePeriod, answer.GraceExpiresAt = true, edge.Time(l.GraceEndsAt())
	}
	if !answer.Valid && o.IsBlocked() {
		// Every released client knows an admin's release as one that it must not undo.
		answer.Blocked, answer.ReleasedBy = true, license.ByAdmin
	}
	return edge.AnswerQuickly(c, &answer)
}

// statusOf calls a license in grace valid, because these clients unlock on that word alone.
func statusOf(verdict license.Verdict) string {
	switch verdict {
	case license.Valid, license.InGrace:
		return "valid"
	case license.SiteNotActivated:
		return "domain_not_activated"
	case license.Lapsed:
		return "expired"
	case license.Revoked:
		return "revoked"
	default:
		return "invalid"
	}
}
