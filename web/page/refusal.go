package page

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
	"keybridge/lifecycle/license"
)

// Refusal is an error that only pages give.
type Refusal struct {
	Status  int
	Message string
	phrase  *phrase.Phrase
}

// Refuse makes a Refusal that a customer can meet, and reads in their language.
func Refuse(status int, p phrase.Phrase) error {
	return Refusal{Status: status, Message: p.String(), phrase: &p}
}

func (r Refusal) Error() string {
	return r.Message
}

// titles head the error pages that a customer can meet.
var titles = map[int]phrase.Phrase{
	http.StatusBadRequest:            phrase.New("Bad Request"),
	http.StatusForbidden:             phrase.New("Forbidden"),
	http.StatusNotFound:              phrase.New("Not Found"),
	http.StatusConflict:              phrase.New("Conflict"),
	http.StatusRequestEntityTooLarge: phrase.New("Request Entity Too Large"),
	http.StatusTooManyRequests:       phrase.New("Too Many Requests"),
	http.StatusBadGateway:            phrase.New("Bad Gateway"),
	http.StatusServiceUnavailable:    phrase.New("Service Unavailable"),
}

// NotFound is the error for a page that does not exist, or is someone else's.
func NotFound() error {
	return Refuse(http.StatusNotFound, phrase.New("There is no such page."))
}

// ID reads a number from the path.
func ID(c *gin.Context, name string) (int64, error) {
	id, err := strconv.ParseInt(c.Param(name), 10, 64)
	if err != nil || id < 1 {
		return 0, NotFound()
	}
	return id, nil
}

// Handle makes a Gin handler of one that may fail. An error ends the request with an error page.
func (p *Pages) Handle(handler func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := handler(c); err != nil {
			p.Fail(c, err)
		}
	}
}

// Fail ends the request with an error page.
func (p *Pages) Fail(c *gin.Context, err error) {
	c.Abort()
	status, message := explain(c, err)
	if status == http.StatusServiceUnavailable && !errors.Is(err, context.Canceled) {
		// The path may hold a secret, and the route's pattern does not.
		slog.Error("page failed", "method", c.Request.Method, "route", c.FullPath(), "error", err)
	}
	if c.Writer.Written() {
		panic(http.ErrAbortHandler) // so that the browser does not take half an answer for a whole one
	}
	title := cmp.Or(Say(c, titles[status]), http.StatusText(status))
	if p.show(c, status, "error", struct{ Title, Message string }{title, message}, nil) != nil {
		c.String(status, message)
	}
}

// explain is where pages map errors to statuses.
func explain(c *gin.Context, err error) (status int, message string) {
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return refusal.Status, messageOf(c, refusal)
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return http.StatusRequestEntityTooLarge, Say(c, phrase.New("This form may send at most {size} KiB.", "size", tooLarge.Limit>>10))
	}
	switch license.CodeOf(err) {
	case "":
		return http.StatusServiceUnavailable, Say(c, phrase.New("Something went wrong on our side. Please try again in a moment."))
	case license.CodeInvalidRequest:
		return http.StatusBadRequest, messageOf(c, err)
	case license.CodeNotFound:
		return http.StatusNotFound, messageOf(c, err)
	case license.CodeLicenseInvalid, license.CodeExpired:
		return http.StatusForbidden, messageOf(c, err)
	}
	return http.StatusConflict, messageOf(c, err)
}

// messageOf gives a refusal in the language of the page, if it is one for customers.
func messageOf(c *gin.Context, err error) string {
	if refusal, ok := errors.AsType[Refusal](err); ok && refusal.phrase != nil {
		return Say(c, *refusal.phrase)
	}
	if refusal, ok := errors.AsType[*license.Error](err); ok && refusal.Phrase != nil {
		return Say(c, *refusal.Phrase)
	}
	return err.Error()
}
