package wprest

import (
	"cmp"
	"context"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

// Call is one client's request. Once it has found its license, it keeps that as it stands after each change.
type Call struct {
	Form    config.Protocol
	Route   license.Route
	Subject string // the key or token in the path
	Token   string // the one in the query

	api      *API
	protocol Protocol
	http     *gin.Context
	ctx      context.Context
	now      time.Time
	place    license.Place // the zero Place if the client tells none
	license  license.License
}

// FindKey finds the license whose key is in the path.
func (c *Call) FindKey() (err error) {
	if c.license, err = c.api.Cache.Lookup(c.ctx, c.Subject); err != nil {
		return err
	}
	return c.count(c.place.Site, notFound("This license key could not be found."))
}

// FindToken finds the token in the path, and its license.
func (c *Call) FindToken() (token license.Token, err error) {
	if c.license, token, err = c.api.Query.ByToken(c.ctx, c.Subject); err != nil {
		return token, err
	}
	return token, c.count(cmp.Or(c.place.Site, token.Ask().Site), errUnknownToken())
}

func (c *Call) count(site license.Site, unknown error) error {
	if !c.license.Known() {
		return cmp.Or(c.api.Gate.CountUnknown(c.http), unknown)
	}
	return c.api.Gate.Count(c.http, c.license, site)
}

// NamedToken finds the token in the query among those of the key, or gives the zero Token.
func (c *Call) NamedToken() (license.Token, error) {
	tokens, err := c.api.Query.TokensNamed(c.ctx, license.Issued, c.Token, c.license)
	if len(tokens) == 0 || tokens[0].Retired {
		return license.Token{}, err
	}
	return tokens[0], nil
}

// OwnTokens lists the tokens of the calling installation, newest first.
func (c *Call) OwnTokens() ([]license.Token, error) {
	if c.place.Site.Host == "" {
		return nil, nil
	}
	return c.api.Query.TokensAt(c.ctx, c.license, c.place)
}

// CheckKey is Check for a client that names no token, and gives its OwnTokens. It needs no seat.
func (c *Call) CheckKey() ([]license.Token, error) {
	tokens, err := c.OwnTokens()
	if err != nil {
		return nil, err
	}
	if len(tokens) > 0 {
		tokens[0], err = c.Check(tokens[0])
		return tokens, err
	}
	ask := license.Ask{Software: edge.Running(c.http, license.Software{})}
	if c.license.HasSeat(c.place.Site.Host, "") {
		ask.Site = c.place.Site
	}
	c.api.Licenses.Validate(c.ctx, c.license, ask)
	return nil, nil
}

// Check notes that a token's site was seen. These clients never activate by themselves,
// so after a late renewal it also gives back the seat that the expiry released, if that is still free.
func (c *Call) Check(token license.Token) (license.Token, error) {
	if c.license.AwaitsRenewal(token) && !c.license.PastGrace(c.now) && c.Barred(token) == nil {
		if revived, err := c.seat(token.Ask(), token.Value); license.CodeOf(err) == "" {
			return revived, err
		}
	}
	c.api.Gate.ValidateToken(c.http, c.license, token, license.Software{})
	return token, nil
}

// Barred gives the reason why the caller, or the holder of a token, must be locked whatever the term is. The token may be the zero Token.
func (c *Call) Barred(token license.Token) error {
	return c.license.Bars(token, c.place.Site)
}

// IsLapsed reports whether the term and its grace have both ended.
func (c *Call) IsLapsed() bool {
	return c.license.PastGrace(c.now)
}
