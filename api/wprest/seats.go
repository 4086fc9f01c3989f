package wprest

import (
	"slices"

	"keybridge/lifecycle/license"
)

// Activate gives the caller a seat under a new token, or revives the token in the query at that token's own site.
func (c *Call) Activate() (license.Token, error) {
	if c.Token == "" {
		value := license.NewToken()
		place := c.place.OrDevice(license.Issued, value)
		return c.seat(license.Ask{Site: place.Site, Folder: place.Folder}, value)
	}
	token, err := c.NamedToken()
	switch barred := c.Barred(token); {
	case err != nil:
		return token, err
	case token.ID == 0:
		return token, errUnknownToken()
	case barred != nil:
		return token, barred
	case c.license.IsLive(token) && !c.IsLapsed():
		return token, notFound("This activation token is already active.")
	}
	return c.seat(token.Ask(), token.Value)
}

func (c *Call) seat(ask license.Ask, value string) (token license.Token, err error) {
	c.license, token, err = c.api.Gate.ActivateToken(c.http, c.license, ask, license.Issued, value)
	return token, err
}

// Deactivate ends a token. It takes one whose seat a person has released, since some clients keep their key until this succeeds.
func (c *Call) Deactivate(token license.Token) (_ license.Token, err error) {
	switch {
	case token.ID == 0:
		return token, errUnknownToken()
	case token.EndedAt != nil, token.Retired:
		return token, notFound("This activation token is already deactivated.")
	}
	c.license, err = c.api.Licenses.DeactivateTokens(c.ctx, c.license, token)
	token.EndedAt = &c.now
	return token, err
}

// DeactivateCaller frees the calling installation and no other, and gives its OwnTokens.
func (c *Call) DeactivateCaller() ([]license.Token, error) {
	if c.place.Site.Host == "" {
		c.place = c.license.NewestDevice()
	}
	ofSite, err := c.api.Query.TokensAt(c.ctx, c.license, license.Place{Site: c.place.Site})
	if err != nil {
		return nil, err
	}
	own := slices.DeleteFunc(slices.Clone(ofSite), func(t license.Token) bool { return t.Folder != c.place.Folder || t.EndedAt != nil })
	switch {
	case len(own) > 0:
		c.license, err = c.api.Licenses.DeactivateTokens(c.ctx, c.license, own...)
	case c.license.HasSeat(c.place.Site.Host, "") && !slices.ContainsFunc(ofSite, c.license.IsLive):
		err = c.freeSeatWithoutToken()
	default:
		err = c.requireUnnamedSite()
	}
	if err != nil {
		return nil, err
	}
	return c.OwnTokens()
}

func (c *Call) freeSeatWithoutToken() error {
	_, err := c.api.Licenses.Deactivate(c.ctx, license.BySite, c.license, license.Ask{Site: c.place.Site, Folder: c.place.Folder})
	if err != nil {
		return err
	}
	after, err := c.api.Cache.Lookup(c.ctx, c.Subject)
	if after.Known() { // unless its key has just been replaced
		c.license = after
	}
	return err
}

// requireUnnamedSite lets a caller without a seat pass if it may be one of the sites that the old plugin only counted.
func (c *Call) requireUnnamedSite() error {
	sale, err := c.api.Query.SaleOf(c.ctx, c.license)
	if err == nil && sale.UnnamedSites == 0 {
		return notFound("This license key is not active on this site.")
	}
	return err
}
