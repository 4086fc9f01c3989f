package licenceforge

import (
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

type validateAnswer struct {
	Valid bool `json:"valid"`
	usage
	Expires        *time.Time `json:"expires"`
	Tier           *tier      `json:"tier"`
	GracePeriod    bool       `json:"grace_period"`
	GraceExpiresAt *time.Time `json:"grace_expires_at"`
	Message        string     `json:"message"`
}

type tier struct {
	Label    string   `json:"label"`
	Features []string `json:"features"`
}

func (p protocol) validate(c *gin.Context) error {
	call, err := readCall(c)
	if err != nil {
		return err
	}
	o, err := p.gate.Validate(c, call)
	if err != nil {
		return err
	}
	answer := validateAnswer{Valid: o.Verdict.Unlocks(), usage: usage{Status: "invalid"}, Message: messageOf(o)}
	if l := o.License; o.Verdict != license.Invalid {
		answer.usage, answer.Expires = usageOf(o), edge.Time(l.ExpiresAt)
		answer.Tier = &tier{Label: l.Plan.Name, Features: edge.List(l.Plan.Features)}
	}
	if o.Verdict == license.InGrace {
		answer.GracePeriod, answer.GraceExpiresAt = true, edge.Time(o.License.GraceEndsAt())
	}
	c.JSON(http.StatusOK, answer)
	return nil
}

// messageOf is what these clients show to the site's owner.
func messageOf(o edge.Outcome) string {
	switch o.Verdict {
	case license.Valid:
		return "License is valid."
	case license.InGrace:
		if days := int(math.Ceil(o.License.GraceEndsAt().Sub(o.Now).Hours() / 24)); days > 1 {
			return fmt.Sprintf("License expired. Grace period ends in %d days.", days)
		}
		return "License expired. Grace period ends in 1 day."
	case license.SiteNotActivated:
		if o.IsBlocked() {
			return "This site is blocked from the license."
		}
		return "License is not activated on this site."
	case license.Lapsed:
		return "License expired."
	case license.Revoked:
		if o.License.StatusAt(o.Now) == license.Cancelled {
			return "License has been cancelled."
		}
		return "License is suspended."
	default:
		return "License key is not valid for this product."
	}
}
