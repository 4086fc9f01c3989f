package downloads

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/license"
)

func (r routes) fetchPackage(c *gin.Context) error {
	license, request, err := r.releases.OpenPackage(c.Request.Context(), c.Param("token"), c.Param("name"))
	if err != nil {
		return err
	}
	if err := r.gate.Count(c, license, request.Site); err != nil {
		return err
	}
	request.IP, request.Site = c.ClientIP(), r.gate.Unmask(c, license, request.Site)
	link, err := r.releases.Download(c.Request.Context(), license, request)
	if err != nil {
		return err
	}
	c.Header("Location", link.URL)
	c.Status(http.StatusFound)
	return nil
}

// byPhrase lets the status tell the reason, because WordPress shows only its phrase: "Download failed. Payment Required".
func byPhrase(refusal edge.Refusal) (int, any) {
	if refusal.Code == string(license.CodeExpired) {
		refusal.Status = http.StatusPaymentRequired
	}
	return edge.Plain(refusal)
}
