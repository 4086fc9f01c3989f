package wprest

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

// The codes of refusals that a protocol has to name, beside those of a license.
const (
	NoRoute          = "rest_no_route"
	UnknownConsumer  = "unknown_consumer"
	RouteNotAdmitted = "route_not_admitted"
)

type callKey struct{}

// Refuse answers with an error in the form of the protocol that has taken the request up, and reports whether one has.
func Refuse(c *gin.Context, err error) bool {
	value, isTakenUp := c.Get(callKey{})
	if !isTakenUp {
		return false
	}
	call := value.(*Call)
	status, body := call.protocol.Errors(call, edge.RefusalFor(c, err))
	if text, isText := body.(string); isText {
		c.Data(status, "text/plain; charset=utf-8", []byte(text+"\n"))
	} else {
		c.JSON(status, body)
	}
	c.Abort()
	return true
}

// IsOutage reports whether a refusal says nothing about any license, as a rate limit does not either.
func IsOutage(r edge.Refusal) bool {
	return r.Status == http.StatusTooManyRequests || r.Status >= http.StatusInternalServerError
}

// Error is a refusal as WordPress shapes it.
func Error(status int, code, message string) (int, any) {
	return status, gin.H{"code": code, "message": message, "data": gin.H{"status": status}}
}

func notFound(message string) error {
	return &license.Error{Code: license.CodeNotFound, Message: message}
}

func errUnknownToken() error {
	return notFound("This activation token could not be found.")
}
