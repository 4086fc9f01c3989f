package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/models"
)

// InstallationHeader lets the doctor tell that the public address leads to this installation.
const InstallationHeader = "X-Keybridge-Installation"

func alive(c *gin.Context) {
	c.JSON(http.StatusOK, gin.H{"status": "ok"})
}

func ready(db *models.DB, installation string) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := db.Ping(c.Request.Context()); err != nil {
			refuse(c, err)
			return
		}
		c.Header(InstallationHeader, installation)
		alive(c)
	}
}
