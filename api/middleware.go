package api

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
)

// logRequest names the route's pattern, never the path or the query, because those hold keys.
func logRequest(c *gin.Context) {
	start := time.Now()
	c.Next()

	ctx, level := c.Request.Context(), levelOf(c)
	if !slog.Default().Enabled(ctx, level) {
		return
	}
	attrs := []any{"method", c.Request.Method, "route", c.FullPath(), "status", c.Writer.Status(), "took", time.Since(start), "ip", c.ClientIP()}
	if fault := c.Errors.Last(); fault != nil {
		attrs = append(attrs, "error", fault.Err)
	}
	slog.Log(ctx, level, "request", attrs...)
}

// levelOf keeps the everyday calls of plugins, and floods of refused ones, out of the default log.
func levelOf(c *gin.Context) slog.Level {
	switch status := c.Writer.Status(); {
	case len(c.Errors) > 0 && errors.Is(c.Errors.Last().Err, context.Canceled): // the client hung up
		return slog.LevelDebug
	case status >= http.StatusInternalServerError:
		return slog.LevelError
	case status == http.StatusUnauthorized:
		return slog.LevelInfo
	case c.Request.Method != http.MethodGet && strings.HasPrefix(c.FullPath(), "/admin/"):
		return slog.LevelInfo
	}
	return slog.LevelDebug
}

// recoverPanic stands in for Gin's own recovery, which logs the request with its key.
func recoverPanic(c *gin.Context) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		err := fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		if !c.Writer.Written() {
			refuse(c, err)
			return
		}
		slog.Error("answer cut short", "route", c.FullPath(), "error", err)
		panic(http.ErrAbortHandler) // so that the client does not take half an answer for a whole one
	}()
	c.Next()
}

// keepPrivate keeps answers out of caches: they hold keys, and a stale verdict is a wrong one.
func keepPrivate() gin.HandlerFunc {
	noStore, noSniff := []string{"no-store"}, []string{"nosniff"} // made once; Header.Set would make them for each request
	return func(c *gin.Context) {
		header := c.Writer.Header()
		header["Cache-Control"], header["X-Content-Type-Options"] = noStore, noSniff
	}
}
