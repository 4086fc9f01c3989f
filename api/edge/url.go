package edge

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
)

// PathValue decodes a parameter of the route. Gin's own decoding would turn the + of an imported key into a space.
func PathValue(c *gin.Context, name string) string {
	// The router matches the path as net/url escapes it, which always decodes.
	value, _ := url.PathUnescape(strings.TrimPrefix(c.Param(name), "/"))
	return value
}

// PathID reads the route's id. What is no number is the id of nothing.
func PathID(c *gin.Context, what string) (int64, error) {
	id, err := strconv.ParseInt(c.Param("id"), 10, 64)
	if err != nil || id < 1 {
		return 0, license.Refuse(license.CodeNotFound, "There is no such %s; an id is a positive whole number.", what)
	}
	return id, nil
}

// Query reads the query. Gin's own reading drops what is malformed, which would silently widen a filter.
func Query(c *gin.Context) (url.Values, error) {
	query, err := url.ParseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return nil, Invalid("The query is malformed; percent-encode its values.")
	}
	return query, nil
}
