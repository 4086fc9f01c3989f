// Package web serves the pages: the shop's dashboard and its customers' portal.
package web

import (
	"embed"
	"fmt"
	"net/http"
	"runtime/debug"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/web/page"
)

// Serves reports whether a path is a page's. The admin API lives under /admin too, and is not.
func Serves(path string) bool {
	under := func(root string) bool {
		rest, found := strings.CutPrefix(path, root)
		return found && (rest == "" || rest[0] == '/')
	}
	return under("/portal") || under("/assets") || under("/admin") && !under("/admin/v1")
}

// New builds the router of the pages. Each of areas mounts its own routes.
func New(site *page.Site, trustedProxies []string, areas ...func(gin.IRouter) error) (http.Handler, error) {
	pages, err := site.Pages(embed.FS{})
	if err != nil {
		return nil, err
	}
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.RedirectTrailingSlash, router.RemoteIPHeaders = false, []string{"X-Forwarded-For"}
	if err := router.SetTrustedProxies(trustedProxies); err != nil {
		return nil, fmt.Errorf("KEYBRIDGE_TRUSTED_PROXIES: %w", err)
	}
	router.Use(page.Headers, recoverPanic(pages), site.ForCustomers)
	router.NoRoute(pages.Handle(func(*gin.Context) error { return page.NotFound() }))
	for _, home := range []string{"/admin", "/portal"} {
		router.GET(home+"/", func(c *gin.Context) { site.Redirect(c, home) })
	}
	router.GET("/assets/:name", page.ServeAsset)
	router.GET("/assets/logo.png", pages.Handle(site.ServeLogo))
	router.GET("/assets/brand.css", pages.Handle(page.ServeColor))
	for _, mount := range areas {
		if err := mount(router); err != nil {
			return nil, err
		}
	}
	return router, nil
}

// recoverPanic stands in for Gin's own recovery, which logs the request with its cookies.
func recoverPanic(pages *page.Pages) gin.HandlerFunc {
	return func(c *gin.Context) {
		defer func() {
			if cause := recover(); cause != nil {
				pages.Fail(c, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
		}()
		c.Next()
	}
}
