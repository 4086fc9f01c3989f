package shop

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"time"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// card is a license as the plugin shows it. What its viewer may not see is left out.
type card struct {
	ID          int64          `json:"id"`
	Code        string         `json:"code"`
	Key         string         `json:"key"` // masked for all but its owner
	Product     string         `json:"product"`
	Plan        string         `json:"plan"`
	Status      license.Status `json:"status"`
	ExpiresAt   *time.Time     `json:"expires_at"`
	GraceEndsAt *time.Time     `json:"grace_ends_at,omitempty"` // set while it is in grace
	AutoRenews  bool           `json:"auto_renews"`
	Seats       *int           `json:"seats"`
	SeatsUsed   int            `json:"seats_used"`

	Downloads    []download `json:"downloads,omitempty"`
	Sites        []site     `json:"sites,omitempty"`
	RenewURL     string     `json:"renew_url,omitempty"`
	ManageURL    string     `json:"manage_url,omitempty"`
	Upgrades     []plan     `json:"upgrades,omitempty"`
	Addons       []plan     `json:"addons,omitempty"`
	DashboardURL string     `json:"dashboard_url,omitempty"`
}

type download struct {
	Product string `json:"product"`
	Version string `json:"version"`
	URL     string `json:"url"`
}

type site struct {
	Site string `json:"site"`
	Free bool   `json:"free"`
}

type plan struct {
	Name  string `json:"name"`
	Seats *int   `json:"seats"`
	URL   string `json:"url"`
}

// maskedCard opens nothing.
func (a API) maskedCard(r query.Record) card {
	now := a.Licenses.Now()
	c := card{
		ID: r.ID, Code: r.Code, Key: r.MaskedKey, Product: r.Plan.Product.Name, Plan: r.Plan.Name, Status: r.StatusAt(now),
		ExpiresAt: edge.Time(cmp.Or(r.RenewsAt, r.ExpiresAt)), AutoRenews: r.AutoRenews, Seats: edge.Limit(r.Limit), SeatsUsed: r.SeatsUsed(""),
	}
	if license.Judge(r.License, license.Ask{}, now) == license.InGrace {
		c.GraceEndsAt = edge.Time(r.GraceEndsAt())
	}
	return c
}

// openCard has the key and the downloads.
func (a API) openCard(ctx context.Context, r query.Record) (card, error) {
	c := a.maskedCard(r)
	if c.Status != license.Cancelled {
		c.Key = r.Key
	}
	available, err := a.Releases.Available(ctx, r.License)
	for _, shelf := range available {
		link := fmt.Sprintf("%s%s&download=%s", a.URL, a.Licenses.DownloadsPath(r.License), url.QueryEscape(shelf.Product.Slug))
		c.Downloads = append(c.Downloads, download{Product: shelf.Product.Name, Version: shelf.Latest.Version, URL: link})
	}
	return c, err
}
