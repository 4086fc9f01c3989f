package dashboard

import (
	"log/slog"

	"github.com/gin-gonic/gin"

	"keybridge/transfer"
)

func (d *dashboard) exportLicenses(c *gin.Context) error {
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	slog.Info("exporting licenses", "by", cause(c), "ip", c.ClientIP())
	return transfer.Download(c.Request.Context(), d.Query, filter, d.Licenses.Now(), c.Writer)
}
