package edd

import (
	"fmt"
	"html"
	"net/http"

	"github.com/gin-gonic/gin"
)

const homePage = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>License server</title>
<h1>License server</h1>
<p>Customers find their keys, sites and downloads in the <a href="%[1]s/portal">portal</a>.</p>
<p>The shop's admins sign in to the <a href="%[1]s/admin">dashboard</a>.</p>
`

// home is for people, and for the updaters that try the bare address before they ask anything.
func (p protocol) home(c *gin.Context) error {
	c.Header("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
	c.Data(http.StatusOK, "text/html; charset=utf-8", fmt.Appendf(nil, homePage, html.EscapeString(p.settings.URL)))
	return nil
}
