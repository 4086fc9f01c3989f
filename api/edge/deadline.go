package edge

import (
	"context"
	"time"

	"github.com/gin-gonic/gin"
)

// Deadline ends a request's work after the given time, so that a database that hangs cannot pile requests up.
func Deadline(timeout time.Duration) gin.HandlerFunc {
	return func(c *gin.Context) {
		ctx, cancel := context.WithTimeout(c.Request.Context(), timeout)
		defer cancel()
		c.Request = c.Request.WithContext(ctx)
		c.Next()
	}
}
