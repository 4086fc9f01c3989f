package api

import (
	_ "embed"
	"net/http"

	"github.com/gin-gonic/gin"
)

//go:embed openapi.yaml
var openAPI []byte

func describeRoutes(c *gin.Context) {
	c.Data(http.StatusOK, "application/yaml", openAPI)
}
