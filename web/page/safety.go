package page

import (
	"context"
	"errors"
	"net/http"
	"time"

	"keybridge/internal/phrase"

	"github.com/gin-gonic/gin"
)

const (
	maxForm     = 64 << 10
	pageTimeout = 30 * time.Second

	contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// Headers keeps pages out of caches and frames, and lets them load nothing but our own files.
func Headers(c *gin.Context) {
	c.Header("Content-Security-Policy", contentPolicy)
	c.Header("Cache-Control", "no-store")
	c.Header("Referrer-Policy", "same-origin")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Header("X-Frame-Options", "DENY")
	c.Header("X-Robots-Tag", "noindex")
}

// SecretURL is for a page whose address must not leave it.
func SecretURL(c *gin.Context) {
	c.Header("Referrer-Policy", "no-referrer")
	// Under that policy a browser gives the page's own form the origin "null", and over plain
	// http nothing else to go by. Only someone who knows the secret can post there at all.
	if header := c.Request.Header; header.Get("Origin") == "null" && header.Get("Sec-Fetch-Site") == "" {
		header.Del("Origin")
	}
}

// SameSite refuses a post that another site has sent.
func (p *Pages) SameSite() gin.HandlerFunc {
	protection := http.NewCrossOriginProtection()
	_ = protection.AddTrustedOrigin(p.origin) // behind a proxy that changes Host; the settings have checked it
	return p.Handle(func(c *gin.Context) error {
		if protection.Check(c.Request) != nil {
			return Refuse(http.StatusForbidden, phrase.New("This form was sent from another site, so nothing was done."))
		}
		return nil
	})
}

// Forms is for ordinary pages: it refuses other sites' posts, reads a small form, and gives the request a deadline.
func (p *Pages) Forms() gin.HandlersChain {
	return gin.HandlersChain{p.SameSite(), p.Handle(func(c *gin.Context) error {
		c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, maxForm)
		if err := c.Request.ParseForm(); err != nil {
			if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
				return err
			}
			return Refuse(http.StatusBadRequest, phrase.New("The form or the address cannot be read."))
		}
		ctx, cancel := context.WithTimeout(c.Request.Context(), pageTimeout)
		defer cancel()
		c.Request = c.Request.WithContext(ctx)
		c.Next()
		return nil
	})}
}
