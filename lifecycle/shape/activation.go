package shape

import (
	"time"

	"keybridge/internal/clock"
	"keybridge/lifecycle"
)

// Activation is an activation as other programs see it.
type Activation struct {
	ID                string     `json:"id"`
	LicenseID         int64      `json:"license_id"`
	Domain            string     `json:"domain"`
	Origin            string     `json:"origin"`
	Folder            *string    `json:"folder"`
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
	ProductVersion    *string    `json:"product_version"`
	ClientVersion     *string    `json:"client_version"`
	WPVersion         *string    `json:"wp_version"`
	PHPVersion        *string    `json:"php_version"`
}

// ActivationOf shows a present or past activation.
func ActivationOf(a lifecycle.Activation) Activation {
	status := "active"
	if a.DeactivatedAt != nil {
		status = "deactivated"
	}
	return Activation{
		ID: a.Code, LicenseID: a.LicenseID, Domain: a.Site, Origin: a.Origin, Product: a.Product.Slug, Status: status,
		FreeStaging: a.Free, IP: a.IP, UserAgent: a.UserAgent, ServerFingerprint: textOrNull(a.Fingerprint),
		ActivatedAt: clock.Normal(a.ActivatedAt), LastSeenAt: clock.Normal(a.LastSeenAt),
		DeactivatedAt: timeOrNull(a.DeactivatedAt), ReleasedBy: textOrNull(a.ReleasedBy), Folder: textOrNull(string(a.Folder)),
		ProductVersion: textOrNull(a.ProductVersion), ClientVersion: textOrNull(a.ClientVersion),
		WPVersion: textOrNull(a.WPVersion), PHPVersion: textOrNull(a.PHPVersion),
	}
}

func textOrNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}
