package page

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
)

// Refusal is an error that only pages give.
type Refusal struct {
	Status  int
	Message string
}

func (r Refusal) Error() string {
	return r.Message
}

// Title heads the error page.
func (r Refusal) Title() string {
	return http.StatusText(r.Status)
}

// NotFound is the error for a page that does not exist, or is someone else's.
func NotFound() error {
	return Refusal{Status: http.StatusNotFound, Message: "There is no such page."}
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
	status, message := explain(err)
	if status == http.StatusServiceUnavailable && !errors.Is(err, context.Canceled) {
		// The path may hold a secret, and the route's pattern does not.
		slog.Error("page failed", "method", c.Request.Method, "route", c.FullPath(), "error", err)
	}
	if c.Writer.Written() {
		panic(http.ErrAbortHandler) // so that the browser does not take half an answer for a whole one
	}
	if p.show(c, status, "error", Refusal{Status: status, Message: message}, nil) != nil {
		c.String(status, message)
	}
}

// explain is where pages map errors to statuses.
func explain(err error) (status int, message string) {
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return refusal.Status, refusal.Message
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return http.StatusRequestEntityTooLarge, fmt.Sprintf("This form may send at most %d KiB.", tooLarge.Limit>>10)
	}
	switch license.CodeOf(err) {
	case "":
		return http.StatusServiceUnavailable, "Something went wrong on our side. Please try again in a moment."
	case license.CodeInvalidRequest:
		return http.StatusBadRequest, err.Error()
	case license.CodeNotFound:
		return http.StatusNotFound, err.Error()
	case license.CodeLicenseInvalid, license.CodeExpired:
		return http.StatusForbidden, err.Error()
	}
	return http.StatusConflict, err.Error()
}
