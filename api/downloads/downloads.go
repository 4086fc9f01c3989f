// Package downloads answers the URLs that the protocols hand out: packages, local files, changelogs and images.
// WordPress fetches them with a plain GET, so none needs a vendor key.
package downloads

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/releases"
)

type routes struct {
	gate     *edge.Gate
	releases *releases.Service
}

// Mount adds the routes.
func Mount(router gin.IRouter, gate *edge.Gate, service *releases.Service) {
	r, handle := routes{gate: gate, releases: service}, edge.Plain.Handle
	router.GET("/v1/wp/package/:token/:name", edge.Shape(byPhrase).Handle(r.fetchPackage))
	router.GET("/v1/wp/changelog/:slug", handle(r.showChangelog))
	router.GET("/v1/wp/images/:name", handle(r.showImage))
	router.Match([]string{http.MethodGet, http.MethodHead}, "/v1/files/:token/:name", handle(func(c *gin.Context) error {
		return service.ServeFile(c.Writer, c.Request, c.Param("token"), c.Param("name"))
	}))
}
