// Package shop answers the plugin in the WooCommerce shop. The shop vouches for who is signed in; all else is decided here.
// Copies of the plugin outlive an upgrade, so fields may be added, and none may be dropped or renamed.
package shop

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/billing"
	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/lifecycle/query"
	"keybridge/releases"
	"keybridge/webhooks"
)

// shopHeader has the address at which the plugin runs. A staging copy has the shop's token, and another address.
const shopHeader = "X-Keybridge-Shop"

// API answers the routes under /shop/v1.
type API struct {
	URL          string // the installation's
	Tokens       []string
	IsShop       func(address string) bool
	Licenses     *lifecycle.Service
	Billing      *billing.Service
	Query        *query.Reader
	Inbox        *webhooks.Inbox
	Releases     *releases.Service
	EraseAddress func(ctx context.Context, cause, email string) (bool, error)
}

// Mount adds the routes. All are posted to, so that no order key or address stands in a log.
func (a API) Mount(router gin.IRouter) {
	guarded := router.Group("/shop/v1", edge.Plain.Handle(a.guard()))
	guarded.POST("/erase", handle(a.erase))

	routes := guarded.Group("", edge.Deadline(10*time.Second))
	routes.POST("/ping", handle(func(context.Context, struct{}) (any, error) { return gin.H{"ok": true}, nil }))
	routes.POST("/licenses", handle(a.listLicenses))
	routes.POST("/release-site", handle(a.releaseSite))
	routes.POST("/order", handle(a.showOrder))
	routes.POST("/record", handle(a.showRecord))
	routes.POST("/quote", handle(a.quote))
	routes.POST("/export", handle(a.export))
}

func (a API) guard() func(*gin.Context) error {
	tokens := edge.NewSecrets(a.Tokens...)
	return func(c *gin.Context) error {
		switch address := c.GetHeader(shopHeader); {
		case !tokens.Match(edge.Bearer(c)):
			return &edge.Refusal{Status: http.StatusUnauthorized, Code: "unauthorized", Message: "The plugin's token is not known. Run keybridge connect woocommerce."}
		case !a.IsShop(address):
			return &edge.Refusal{Status: http.StatusForbidden, Code: "other_shop", Message: fmt.Sprintf(
				"%q is taken for a copy of the shop. If it is the shop, set KEYBRIDGE_WOO_URL or KEYBRIDGE_WOO_ALIASES.", text.Line(address, 200))}
		}
		return nil
	}
}

// handle makes a route of a function from a request to its answer. It ignores unknown fields, which a newer plugin may send.
func handle[Request any](answer func(context.Context, Request) (any, error)) gin.HandlerFunc {
	return edge.Plain.Handle(func(c *gin.Context) error {
		body, err := edge.ReadText(c)
		if err != nil {
			return err
		}
		var request Request
		if err := json.Unmarshal(body, &request); err != nil {
			return edge.Invalid("The body is not the JSON object that this route takes.")
		}
		if err := edge.Check(request); err != nil {
			return err
		}
		result, err := answer(c.Request.Context(), request)
		if err == nil {
			c.JSON(http.StatusOK, result)
		}
		return err
	})
}
