package page

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"
)

//go:embed static
var static embed.FS

// assetsVersion changes with any static file, so that browsers may keep them for good.
var assetsVersion = sync.OnceValue(func() string {
	sum := sha256.New()
	entries, _ := static.ReadDir("static") // embedded files cannot fail to be read
	for _, entry := range entries {
		data, _ := static.ReadFile("static/" + entry.Name())
		sum.Write(data)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:6])
})

func assetRoute(name string) string {
	return "/assets/" + name + "?v=" + assetsVersion()
}

// ServeAsset answers GET /assets/:name.
func ServeAsset(c *gin.Context) {
	keepIfVersion(c, assetsVersion())
	http.ServeFileFS(c.Writer, c.Request, static, "static/"+c.Param("name"))
}

func keepIfVersion(c *gin.Context, version string) {
	if c.Query("v") == version {
		c.Header("Cache-Control", "public, max-age=31536000, immutable")
	}
}
