package dashboard

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/sdk"
)

func downloadShopPlugin(c *gin.Context) error {
	zipped, err := sdk.ShopPluginZip()
	if err == nil {
		c.Header("Content-Disposition", `attachment; filename="`+sdk.ShopPlugin+`.zip"`)
		c.Data(http.StatusOK, "application/zip", zipped)
	}
	return err
}
