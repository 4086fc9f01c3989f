// Package page holds what all pages share: the layout, its style, the safety headers and messages between pages.
package page

import (
	"crypto/hmac"
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/lifecycle"
)

// Site is the installation as a browser sees it.
type Site struct {
	URL  string // the public address
	Zone *time.Location

	base     string // the path under which a proxy serves it
	origin   string
	licenses *lifecycle.Service
}

// NewSite makes a Site.
func NewSite(settings config.Settings, licenses *lifecycle.Service) (*Site, error) {
	public, err := url.Parse(settings.URL)
	if err != nil {
		return nil, err
	}
	return &Site{URL: settings.URL, Zone: settings.Zone, base: public.EscapedPath(), origin: public.Scheme + "://" + public.Host, licenses: licenses}, nil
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

// Notice is a message at the top of a page.
type Notice struct {
	Kind string // good, bad or info
	Text string
}

const noticeCookie = "keybridge_notice"

// Redirect sends the browser to a route.
func (s *Site) Redirect(c *gin.Context, route string) {
	c.Redirect(http.StatusSeeOther, s.Path(route))
}

// Done sends the browser to a route, which tells that an action has worked.
func (s *Site) Done(c *gin.Context, route, message string) {
	s.Tell(c, route, Notice{Kind: "good", Text: message})
}

// Back ends an action with Done, or with the message of its refusal. Any other error is returned.
func (s *Site) Back(c *gin.Context, route, message string, err error) error {
	switch {
	case err == nil:
		s.Done(c, route, message)
	case lifecycle.CodeOf(err) == "" || lifecycle.CodeOf(err) == lifecycle.CodeNotFound:
		return err
	default:
		s.Tell(c, route, Notice{Kind: "bad", Text: err.Error()})
	}
	return nil
}

// Tell sends the browser to a route, which shows the notice. It is signed, so that no other site can put words on our pages.
func (s *Site) Tell(c *gin.Context, route string, notice Notice) {
	payload := base64.RawURLEncoding.EncodeToString([]byte(notice.Kind + " " + text.Line(notice.Text, 500)))
	s.SetCookie(c, noticeCookie, payload+"."+s.signNotice(payload), "/", time.Minute)
	s.Redirect(c, route)
}

func (s *Site) signNotice(payload string) string {
	return base64.RawURLEncoding.EncodeToString(s.licenses.Vault().Sign("notice", payload))
}

func (s *Site) takeNotice(c *gin.Context) *Notice {
	cookie, err := c.Cookie(noticeCookie)
	if err != nil {
		return nil
	}
	s.SetCookie(c, noticeCookie, "", "/", 0)
	payload, signature, _ := strings.Cut(cookie, ".")
	decoded, err := base64.RawURLEncoding.DecodeString(payload)
	if err != nil || !hmac.Equal([]byte(signature), []byte(s.signNotice(payload))) {
		return nil
	}
	kind, message, _ := strings.Cut(string(decoded), " ")
	return &Notice{Kind: kind, Text: message}
}
