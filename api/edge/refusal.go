// Package edge holds what the HTTP protocols have in common: reading bodies, refusing
// requests, checking tokens, and the rate-limited way to a license.
package edge

import (
	"errors"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
	"keybridge/releases"
)

// Refusal is an answer that says no, before a protocol gives it its shape.
type Refusal struct {
	Status     int           `json:"-"`
	Code       string        `json:"code"`
	Message    string        `json:"message"`
	RetryAfter time.Duration `json:"-"`
}

func (r *Refusal) Error() string {
	return r.Message
}

// Invalid refuses bad input. The message names the field as the client spells it.
func Invalid(format string, args ...any) error {
	return license.Refuse(license.CodeInvalidRequest, format, args...)
}

// Shape gives the status and body with which one protocol refuses.
type Shape func(Refusal) (status int, body any)

// ErrorBody is the error of /v1 and of the admin API.
type ErrorBody struct {
	Error Refusal `json:"error"`
}

// Plain is the Shape of /v1 and of the admin API.
var Plain Shape = func(r Refusal) (int, any) {
	return r.Status, ErrorBody{Error: r}
}

// Handle makes a Gin handler, or middleware, of a function that refuses by returning an error.
func (shape Shape) Handle(handler func(*gin.Context) error) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := handler(c); err != nil {
			shape.Refuse(c, err)
		}
	}
}

// Refuse answers with an error.
func (shape Shape) Refuse(c *gin.Context, err error) {
	c.AbortWithStatusJSON(shape(RefusalFor(c, err)))
}

// RefusalFor gives an error as a client may see it, and sets its headers. One that is not meant for a user
// becomes a 503 and goes to the log: a client that took it for a verdict would lock out a paying customer.
func RefusalFor(c *gin.Context, err error) Refusal {
	refusal := Refusal{
		Status: http.StatusServiceUnavailable, Code: "unavailable",
		Message: "The license server cannot answer right now. Try again later.",
	}
	if own, ok := errors.AsType[*Refusal](err); ok {
		refusal = *own
	} else if rule, ok := errors.AsType[*license.Error](err); ok {
		refusal = Refusal{Status: statusOf(rule.Code), Code: string(rule.Code), Message: rule.Message}
	} else {
		_ = c.Error(err)
	}
	if refusal.Status == http.StatusTooManyRequests {
		c.Header("Retry-After", strconv.Itoa(max(1, int(math.Ceil(refusal.RetryAfter.Seconds())))))
	}
	return refusal
}

func statusOf(code license.Code) int {
	switch code {
	case license.CodeLicenseInvalid, license.CodeExpired, license.CodeTrialsDisabled, releases.CodeNoSeat, releases.CodeBadLink:
		return http.StatusForbidden
	case license.CodeNotFound:
		return http.StatusNotFound
	case license.CodeSeatLimit, license.CodeInvalidTransition, license.CodeConflict:
		return http.StatusConflict
	case releases.CodeGone:
		return http.StatusGone
	case releases.CodeTooLarge:
		return http.StatusRequestEntityTooLarge
	default:
		return http.StatusBadRequest
	}
}
