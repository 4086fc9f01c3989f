package edge

import (
	"cmp"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
	"keybridge/releases"
)

// Announced reads how a WordPress introduces itself. Either part may be empty.
func Announced(c *gin.Context) (version, site string) {
	return license.Announced(c.Request.UserAgent())
}

// Running completes the versions that a request names with the one of WordPress in its User-Agent.
func Running(c *gin.Context, named license.Software) license.Software {
	announced, _ := Announced(c)
	named.WordPress = cmp.Or(named.WordPress, announced)
	return named.Clean()
}

// Versions is the fields in which a request of /v1 tells what its site runs.
type Versions struct {
	Installed Text `json:"installedVersion"`
	Client    Text `json:"clientVersion"`
	WordPress Text `json:"wpVersion"`
	PHP       Text `json:"phpVersion"`
}

// Running gives the versions that the request tells, in these fields or otherwise.
func (v Versions) Running(c *gin.Context) license.Software {
	return Running(c, license.Software{Product: string(v.Installed), Client: string(v.Client), WordPress: string(v.WordPress), PHP: string(v.PHP)})
}

// Audience is who asks for an update. A request without a key may name no site, or a bad one, and still has its place in a rollout.
func (g *Gate) Audience(c *gin.Context, site Text, runs license.Software, beta bool) releases.Audience {
	_, announced := Announced(c)
	parsed, _ := g.licenses.ParseAnySite("site", cmp.Or(string(site), announced)) // which is the zero Site after an error
	return releases.Audience{Site: parsed, Runs: runs, Beta: beta}
}
