package edge

import (
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/internal/ratelimit"
	"keybridge/lifecycle/license"
)

// This file is the Gate's way for the clients of other license plugins, which know their activations by tokens.

// Protocols says which of those plugins' protocols answer.
type Protocols struct {
	gate *Gate
	set  []config.Protocol
}

// Protocols takes those that the settings turn on.
func (g *Gate) Protocols(set []config.Protocol) Protocols {
	return Protocols{gate: g, set: set}
}

// Form gives the form in which a plugin's protocol is on, or "" if it is off. The setting wins over an import.
func (p Protocols) Form(c *gin.Context, plugin config.Protocol) (config.Protocol, error) {
	if i := slices.IndexFunc(p.set, func(form config.Protocol) bool { return form.Plugin() == plugin }); i >= 0 {
		return p.set[i], nil
	}
	return p.gate.licenses.ImportedProtocol(c.Request.Context(), plugin)
}

// PlaceOf gives the calling site, or the zero Place. named holds what the protocol's parameters say.
func (g *Gate) PlaceOf(c *gin.Context, protocol config.Protocol, named license.Clues) license.Place {
	named.UserAgent, named.Referer = c.Request.UserAgent(), c.Request.Referer()
	return g.licenses.PlaceOf(protocol, named)
}

// CountUnknown spends one of the guesses of the caller's address.
func (g *Gate) CountUnknown(c *gin.Context) error {
	return g.unknownKeys.spend(ratelimit.Network(c.ClientIP()))
}

// ActivateToken gives a place a seat under a token. The caller has counted the request.
func (g *Gate) ActivateToken(c *gin.Context, l license.License, ask license.Ask, kind license.TokenKind, value string) (license.License, license.Token, error) {
	// Each activation stores a token, so one of a site that has its seat counts too.
	if l.Covers(ask.Product) && !l.Blocked.Covers(ask.Site.Host) {
		if err := g.activations.spend(l.ID); err != nil {
			return l, license.Token{}, err
		}
	}
	ask.IP, ask.UserAgent, ask.Software = c.ClientIP(), c.Request.UserAgent(), Running(c, ask.Software)
	return g.licenses.ActivateToken(c.Request.Context(), l, ask, kind, value)
}

// ValidateToken gives the verdict on a token, and notes that its site was seen.
func (g *Gate) ValidateToken(c *gin.Context, l license.License, token license.Token, runs license.Software) license.Verdict {
	if !l.IsLive(token) {
		return license.JudgeToken(l, token, g.licenses.Now())
	}
	ask := token.Ask()
	ask.Software = Running(c, runs)
	return g.licenses.Validate(c.Request.Context(), l, ask)
}
