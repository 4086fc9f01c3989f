package apimanager

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
	"keybridge/releases"
)

type statusData struct {
	counts
	Activated   bool      `json:"activated"`
	Expirations resources `json:"api_key_expirations"`
}

func (p Protocol) status(c *gin.Context, sent edge.Params) error {
	r, err := p.read(c, sent, keyParam, productParam, instanceParam)
	if err == nil {
		err = r.requireHoldings()
	}
	if err != nil {
		return err
	}
	isActive, err := p.validate(c, &r)
	if err != nil {
		return err
	}
	usable := r.held.usable(r.now)
	if len(usable) == 0 {
		newest := r.held[len(r.held)-1]
		return releases.Check(newest.License, license.Ask{Product: newest.product.Slug}, r.now)
	}
	data := statusData{counts: usable.count(), Activated: isActive, Expirations: noResources()}
	for _, h := range usable {
		data.Expirations.add(h, resourceOf(h, itemID(h.product, sent)).expiring(h, p.Settings.Zone))
	}
	check := "inactive"
	if isActive {
		check = "active"
	}
	c.JSON(http.StatusOK, gin.H{"success": true, "status_check": check, "data": data})
	return nil
}

// validate reports whether the instance is active, after it has followed a customer who has paid again.
func (p Protocol) validate(c *gin.Context, r *request) (bool, error) {
	if r.held.blocks(r.place.Site) {
		return false, nil
	}
	err := p.seat(c, r, placeOf(r.token()), r.held.refuges(r.token(), r.now))
	isActive := r.held.unlocks(r.token(), r.now)
	// A site in grace loses nothing by a move that failed, and tries again at its next request.
	if !isActive && err != nil && license.CodeOf(err) == "" {
		return false, err
	}
	if h, isHeld := r.held.of(r.token()); isHeld {
		p.Gate.ValidateToken(c, h.License, r.token(), r.runs)
	}
	return isActive, nil
}
