package admin

import (
	"time"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/lifecycle"
)

type activation struct {
	ID                string     `json:"id"`
	LicenseID         int64      `json:"license_id"`
	Domain            string     `json:"domain"`
	Origin            string     `json:"origin"`
	Product           string     `json:"product"`
	Status            string     `json:"status"`
	FreeStaging       bool       `json:"free_staging"`
	IP                string     `json:"ip"`
	UserAgent         string     `json:"user_agent"`
	ServerFingerprint *string    `json:"server_fingerprint"`
	ActivatedAt       time.Time  `json:"activated_at"`
	LastSeenAt        time.Time  `json:"last_seen_at"`
	DeactivatedAt     *time.Time `json:"deactivated_at"`
	ReleasedBy        *string    `json:"released_by"`
}

func activationOf(a lifecycle.Activation) activation {
	status := "active"
	if a.DeactivatedAt != nil {
		status = "deactivated"
	}
	return activation{
		ID: a.Code, LicenseID: a.LicenseID, Domain: a.Site, Origin: a.Origin, Product: a.Product.Slug, Status: status,
		FreeStaging: a.Free, IP: a.IP, UserAgent: a.UserAgent, ServerFingerprint: edge.OrNull(a.Fingerprint),
		ActivatedAt: clock.Normal(a.ActivatedAt), LastSeenAt: clock.Normal(a.LastSeenAt),
		DeactivatedAt: edge.Time(a.DeactivatedAt), ReleasedBy: edge.OrNull(a.ReleasedBy),
	}
}
