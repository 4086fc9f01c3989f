package wprest

import (
	"time"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// Delivered is both plugins' status of a key that has been sold and can be used.
const Delivered = 2

// License is what a client is told of its license.
type License struct {
	query.Sale
	ExpiresAt *time.Time
	IsBarred  bool // it is suspended or cancelled, the site is blocked, or the token was given for an earlier key
	IsLapsed  bool
	IsUnused  bool // no site has ever activated it
	Count     int
	Limit     *int // nil is unlimited
}

// License describes the license to the caller, who may hold a token.
func (c *Call) License(token license.Token) (License, error) {
	l := c.license
	sale, err := c.api.Query.SaleOf(c.ctx, l)
	if token.Retired {
		sale.Key = ""
	}
	isBarred := c.Barred(token) != nil
	return License{
		Sale: sale, ExpiresAt: l.ToldExpiry(isBarred, c.now), IsBarred: isBarred, IsLapsed: c.IsLapsed(),
		IsUnused: len(l.Seats)+sale.UnnamedSites == 0, Count: l.ToldCount(sale.UnnamedSites), Limit: edge.Limit(l.Limit),
	}, err
}

// Activation is a token as both plugins show it. The fields that Keybridge does not keep for a token are null.
type Activation struct {
	ID            int64   `json:"id"`
	Token         string  `json:"token"`
	LicenseID     int64   `json:"license_id"`
	Label         string  `json:"label"`
	Source        any     `json:"source"`
	IPAddress     *string `json:"ip_address"`
	UserAgent     *string `json:"user_agent"`
	MetaData      any     `json:"meta_data"`
	CreatedAt     *string `json:"created_at"`
	UpdatedAt     *string `json:"updated_at"`
	DeactivatedAt *string `json:"deactivated_at"`
}

// Activation describes a token. It counts as deactivated while its holder is barred, because some clients read nothing else,
// but not for an expiry, which a renewal has to mend without the customer's help.
func (c *Call) Activation(told License, token license.Token) Activation {
	ended := token.EndedAt
	isActive := c.license.IsLive(token) || told.IsLapsed && c.license.AwaitsRenewal(token)
	if ended == nil && (told.IsBarred || !isActive) {
		ended = &c.now
	}
	return Activation{ID: token.ID, Token: token.Value, LicenseID: told.ID, Label: token.Site, CreatedAt: Date(&token.MadeAt), DeactivatedAt: Date(ended)}
}

// Date gives a time as WordPress stores it, in UTC.
func Date(t *time.Time) *string {
	if t == nil {
		return nil
	}
	return new(t.UTC().Format(time.DateTime))
}

// ID makes null of the id of nothing.
func ID(id int64) *int64 {
	if id == 0 {
		return nil
	}
	return &id
}
