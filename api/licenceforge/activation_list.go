package licenceforge

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/models"
)

type activation struct {
	ID                string     `json:"id"`
	LicenseID         int64      `json:"license_id"`
	SiteOrigin        string     `json:"site_origin"`
	UserAgent         string     `json:"user_agent"`
	ServerFingerprint *string    `json:"server_fingerprint"`
	ActivatedAt       time.Time  `json:"activated_at"`
	LastSeenAt        time.Time  `json:"last_seen_at"`
	DeactivatedAt     *time.Time `json:"deactivated_at"`
}

// listActivations answers with every page at once, because this protocol has no cursor.
func (p protocol) listActivations(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	all := []activation{}
	for page := (models.Page{Limit: 500}); ; {
		list, err := p.query.Activations(c.Request.Context(), id, page)
		if err != nil {
			return err
		}
		for _, a := range list.Rows {
			all = append(all, activation{
				ID: a.Code, LicenseID: a.LicenseID, SiteOrigin: a.Origin, UserAgent: a.UserAgent, ServerFingerprint: edge.OrNull(a.Fingerprint),
				ActivatedAt: clock.Normal(a.ActivatedAt), LastSeenAt: clock.Normal(a.LastSeenAt), DeactivatedAt: edge.Time(a.DeactivatedAt),
			})
		}
		if page.Before = list.Next; page.Before == 0 {
			c.JSON(http.StatusOK, all)
			return nil
		}
	}
}
