package admin

import (
	"time"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/releases"
)

type release struct {
	Version     string     `json:"version"`
	Channel     string     `json:"channel"`
	Rollout     int        `json:"rollout"`
	SignedBy    []string   `json:"signed_by"`
	SHA256      string     `json:"sha256"`
	Size        int64      `json:"size"`
	Requires    *string    `json:"requires"`
	RequiresPHP *string    `json:"requires_php"`
	Tested      *string    `json:"tested"`
	Notes       string     `json:"notes"`
	PublishedAt time.Time  `json:"published_at"`
	WithdrawnAt *time.Time `json:"withdrawn_at"`
}

func releaseOf(r releases.Release) release {
	return release{
		Version: r.Version, Channel: r.Channel(), Rollout: r.Rollout, SignedBy: edge.List(releases.SignersOf(r)), SHA256: r.SHA256, Size: r.Size,
		Requires: edge.OrNull(r.Requires), RequiresPHP: edge.OrNull(r.RequiresPHP), Tested: edge.OrNull(r.Tested),
		Notes: r.Notes, PublishedAt: clock.Normal(r.PublishedAt), WithdrawnAt: edge.Time(r.WithdrawnAt),
	}
}

type download struct {
	ID      int64     `json:"id"`
	Product string    `json:"product"`
	Version string    `json:"version"`
	Domain  *string   `json:"domain"`
	IP      string    `json:"ip"`
	At      time.Time `json:"at"`
}

func downloadOf(d releases.Download) download {
	return download{ID: d.ID, Product: d.Product.Slug, Version: d.Version, Domain: edge.OrNull(d.Site), IP: d.IP, At: clock.Normal(d.At)}
}
