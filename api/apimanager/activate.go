package apimanager

import (
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

func (p Protocol) activate(c *gin.Context, sent edge.Params) error {
	r, err := p.read(c, sent, keyParam, productParam, instanceParam)
	if err == nil {
		err = r.requireHoldings()
	}
	if err != nil {
		return err
	}
	place := r.place
	if place.Site.Host == "" {
		place = placeOf(r.token()).OrDevice(license.Instance, r.instance)
	}
	if r.held.blocks(place.Site) {
		return license.ErrBlocked()
	}
	if r.held.unlocks(r.token(), r.now) {
		err = p.Licenses.KeepToken(c.Request.Context(), r.token())
	} else {
		err = p.seat(c, &r, place, r.held.choices(place.Site, r.now))
	}
	if err != nil {
		return err
	}
	seats := r.held.usable(r.now).count()
	c.JSON(http.StatusOK, gin.H{"success": true, "activated": true, "message": seats.sentence(), "data": seats})
	return nil
}

// seat puts the instance on the first of the licenses that takes it. One may have filled up since it was read.
func (p Protocol) seat(c *gin.Context, r *request, place license.Place, choices holdings) (err error) {
	for _, h := range choices {
		if err = p.seatOn(c, r, place, h); license.CodeOf(err) == "" {
			break
		}
	}
	return err
}

// seatOn gives up the instance's seat in another license only once it has the new one.
func (p Protocol) seatOn(c *gin.Context, r *request, place license.Place, h holding) error {
	earlier := r.token()
	ask := license.Ask{Site: place.Site, Folder: place.Folder, Product: h.product.Slug, Software: r.runs, Leaving: earlier.LicenseID}
	l, token, err := p.Gate.ActivateToken(c, h.License, ask, license.Instance, r.instance)
	if err != nil {
		return err
	}
	r.held, r.tokens = r.held.with(l), []license.Token{token}
	if earlier.LicenseID == l.ID {
		return nil
	}
	return p.end(c, r, earlier)
}

func placeOf(token license.Token) license.Place {
	return license.Place{Site: token.Ask().Site, Folder: token.Folder}
}

func (seats counts) sentence() string {
	return fmt.Sprintf("%d out of %d activations remaining", seats.Remaining, seats.Purchased)
}
