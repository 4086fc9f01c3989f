package apimanager

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

func (p Protocol) deactivate(c *gin.Context, sent edge.Params) error {
	r, err := p.read(c, sent, keyParam, productParam, instanceParam)
	if err == nil {
		err = r.requireHoldings()
	}
	if err != nil {
		return err
	}
	// A blocked copy of a site has its instance, and must not take its seat away.
	if r.held.blocks(r.place.Site) && r.place.Site.Host != r.token().Site {
		return license.ErrBlocked()
	}
	open := slices.DeleteFunc(r.tokens, func(token license.Token) bool { return token.EndedAt != nil || token.Retired })
	if len(open) == 0 {
		return license.Refuse(license.CodeNotFound, "This license key is not activated here.")
	}
	for _, token := range open {
		if err := p.end(c, &r, token); err != nil {
			return err
		}
	}
	seats := r.held.usable(r.now).count()
	c.JSON(http.StatusOK, gin.H{"success": true, "deactivated": true, "activations_remaining": seats.sentence(), "data": seats})
	return nil
}

// end deactivates a token. The zero Token is nothing to end.
func (p Protocol) end(c *gin.Context, r *request, token license.Token) error {
	h, isHeld := r.held.of(token)
	if !isHeld {
		return nil
	}
	l, err := p.Licenses.DeactivateTokens(c.Request.Context(), h.License, token)
	if err == nil {
		r.held = r.held.with(l)
	}
	return err
}
