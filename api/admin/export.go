package admin

import (
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/transfer"
)

func (a API) exportLicenses(c *gin.Context) error {
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	slog.Info("exporting licenses", "by", causeOf(c), "ip", c.ClientIP())
	err = transfer.Download(c.Request.Context(), a.Query, filter, a.Licenses.Now(), c.Writer)
	if err != nil && c.Writer.Written() {
		slog.Error("export cut short", "error", err)
		panic(http.ErrAbortHandler) // so that the client does not take half a file for a whole one
	}
	return err
}
