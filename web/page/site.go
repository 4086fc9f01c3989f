// Package page holds what all pages share: the layout, its style, the safety headers and messages between pages.
package page

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/brand"
	"keybridge/config"
	"keybridge/lifecycle"
)

// Site is the installation as a browser sees it.
type Site struct {
	URL  string // the public address
	Zone *time.Location

	base     string // the path under which a proxy serves it
	origin   string
	licenses *lifecycle.Service
	brand    *brand.Service
}

// NewSite makes a Site.
func NewSite(settings config.Settings, licenses *lifecycle.Service, brand *brand.Service) (*Site, error) {
	public, err := url.Parse(settings.URL)
	if err != nil {
		return nil, err
	}
	return &Site{URL: settings.URL, Zone: settings.Zone, base: public.EscapedPath(), origin: public.Scheme + "://" + public.Host, licenses: licenses, brand: brand}, nil
}

// Path gives the path at which a browser finds a route.
func (s *Site) Path(route string) string {
	return s.base + route
}

// SetCookie sets a cookie for the routes under path. A life of 0 removes it.
func (s *Site) SetCookie(c *gin.Context, name, value, path string, life time.Duration) {
	cookie := &http.Cookie{
		Name: name, Value: value, Path: s.Path(path), MaxAge: int(life.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(s.origin, "https:"),
	}
	if life == 0 {
		cookie.MaxAge = -1
	}
	http.SetCookie(c.Writer, cookie)
}

// Redirect sends the browser to a route.
func (s *Site) Redirect(c *gin.Context, route string) {
	c.Redirect(http.StatusSeeOther, s.Path(route))
}
