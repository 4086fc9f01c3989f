package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/models"
)

func alive(c *gin.Context) {
	c.JSON(http.StatusOK, gin.H{"status": "ok"})
}

func ready(db *models.DB) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := db.Ping(c.Request.Context()); err != nil {
			refuse(c, err)
			return
		}
		alive(c)
	}
}
