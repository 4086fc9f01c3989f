package page

import (
	"crypto/hmac"
	"encoding/base64"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
)

// Notice is a message at the top of a page.
type Notice struct {
	Kind string // good, warn, bad or info
	Text string
}

const (
	noticeCookie = "keybridge_notice"
	noticeKey    = "page.notice"
)

// Done sends the browser to a route, which tells that an action has worked.
func (s *Site) Done(c *gin.Context, route, message string) {
	s.Tell(c, route, Notice{Kind: "good", Text: message})
}

// Back ends an action with Done, or with the message of its refusal. Any other error is returned.
func (s *Site) Back(c *gin.Context, route, message string, err error) error {
	switch {
	case err == nil:
		s.Done(c, route, message)
	case license.CodeOf(err) == "" || license.CodeOf(err) == license.CodeNotFound:
		return err
	default:
		s.Tell(c, route, Notice{Kind: "bad", Text: messageOf(c, err)})
	}
	return nil
}

// Tell sends the browser to a route, which shows the notice. It is signed, so that no other site can put words on our pages.
func (s *Site) Tell(c *gin.Context, route string, notice Notice) {
	payload := base64.RawURLEncoding.EncodeToString([]byte(notice.Kind + " " + text.Line(notice.Text, 700)))
	s.SetCookie(c, noticeCookie, payload+"."+s.signNotice(payload), "/", time.Minute)
	s.Redirect(c, route)
}

// SetNotice puts a notice on the page that this request will show.
func SetNotice(c *gin.Context, notice Notice) {
	c.Set(noticeKey, notice)
}

func (s *Site) signNotice(payload string) string {
	return base64.RawURLEncoding.EncodeToString(s.licenses.Vault().SignLink("notice", payload))
}

func (s *Site) takeNotice(c *gin.Context) *Notice {
	if notice, ok := c.Value(noticeKey).(Notice); ok {
		return &notice
	}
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
