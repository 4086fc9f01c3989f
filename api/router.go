// Package api is the HTTP router: the client protocols, the admin API, the shop plugin's routes, incoming webhooks and health.
package api

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/admin"
	"keybridge/api/apimanager"
	"keybridge/api/composer"
	"keybridge/api/dlm"
	"keybridge/api/downloads"
	"keybridge/api/edd"
	"keybridge/api/edge"
	"keybridge/api/licenceforge"
	"keybridge/api/lmfwc"
	"keybridge/api/packedge"
	"keybridge/api/shop"
	v1 "keybridge/api/v1"
	"keybridge/api/wprest"
	"keybridge/batches"
	"keybridge/billing"
	"keybridge/brand"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/lookup"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/notify/mail"
	"keybridge/notify/outgoing"
	"keybridge/releases"
	"keybridge/webhooks"
)

// readyTimeout is how long /readyz waits for the database.
const readyTimeout = 2 * time.Second

// Deps is what the routes work with.
type Deps struct {
	Settings config.Settings
	DB       *models.DB
	Licenses *lifecycle.Service
	Billing  *billing.Service
	Cache    *lookup.Cache
	Query    *query.Reader
	Inbox    *webhooks.Inbox
	Brand    *brand.Service
	Mail     *mail.Service
	Outgoing *outgoing.Service
	Releases *releases.Service
	Batches  *batches.Service
	// EraseOwner erases the personal data of a license's owner.
	EraseOwner    func(ctx context.Context, cause string, licenseID int64) error
	EraseCustomer func(ctx context.Context, cause string, customerID int64) error
	Metrics       http.Handler
	// Pages answers a person who has come to an address that does not exist.
	Pages http.Handler

	// These are for the shop plugin's routes.
	ShopTokens   []string
	IsShop       func(address string) bool
	EraseAddress func(ctx context.Context, cause, email string) (bool, error)

	// SetClock sets the clock and runs the jobs that are then due. It is nil unless the server is a rehearsal.
	SetClock func(context.Context, time.Time) error
}

// New builds the router.
func New(deps Deps) (http.Handler, error) {
	router, err := newEngine(deps.Settings.TrustedProxies)
	if err != nil {
		return nil, err
	}
	mountClients(router, deps)
	admin.API{
		URL: deps.Settings.URL, Brand: deps.Brand, Mail: deps.Mail,
		Token: deps.Settings.AdminToken, Licenses: deps.Licenses, Billing: deps.Billing, Query: deps.Query, Inbox: deps.Inbox, SetClock: deps.SetClock,
		Zone: deps.Settings.Zone, Batches: deps.Batches, Outgoing: deps.Outgoing, Releases: deps.Releases, EraseOwner: deps.EraseOwner,
		SupportToken: deps.Settings.SupportToken, EraseCustomer: deps.EraseCustomer,
	}.Mount(router)
	shop.API{
		URL: deps.Settings.URL, Tokens: deps.ShopTokens, IsShop: deps.IsShop, Licenses: deps.Licenses, Billing: deps.Billing, Query: deps.Query,
		Inbox: deps.Inbox, Releases: deps.Releases, EraseAddress: deps.EraseAddress,
	}.Mount(router)

	// A store does not follow a redirect, so a slash at the end of its delivery URL would lose orders.
	for _, store := range []string{catalog.WooCommerce, catalog.Stripe} {
		for _, path := range []string{"/webhooks/" + store, "/webhooks/" + store + "/"} {
			router.POST(path, gin.WrapH(deps.Inbox.Handler(store)))
		}
	}

	probes := []string{http.MethodGet, http.MethodHead}
	router.Match(probes, "/healthz", alive)
	router.Match(probes, "/readyz", edge.Deadline(readyTimeout), ready(deps.DB, deps.Licenses.Vault().InstallationID()))
	guard := edge.RequireBearer(deps.Settings.MetricsToken, "metrics", "Metrics are off. Set KEYBRIDGE_METRICS_TOKEN to turn them on.")
	router.GET("/metrics", edge.Plain.Handle(guard), gin.WrapH(deps.Metrics))
	router.GET("/openapi.yaml", describeRoutes)
	return router, nil
}

func newEngine(trustedProxies []string) (*gin.Engine, error) {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	// A key or a domain in the path may hold an encoded slash; edge.PathValue decodes it.
	router.UseEscapedPath, router.UnescapePathValues = true, false
	router.RedirectTrailingSlash, router.HandleMethodNotAllowed = false, true
	router.RemoteIPHeaders = []string{"X-Forwarded-For"}
	if err := router.SetTrustedProxies(trustedProxies); err != nil {
		return nil, fmt.Errorf("KEYBRIDGE_TRUSTED_PROXIES: %w", err)
	}
	router.Use(logRequest, recoverPanic, keepPrivate())
	return router, nil
}

func mountClients(router *gin.Engine, deps Deps) {
	gate := edge.NewGate(deps.Licenses, deps.Cache)
	timed := router.Group("", edge.Deadline(lookup.RequestPatience))
	routes := timed.Group("", refuseUnless(gate.RequireCatalog))
	own, packEdge := v1.New(gate, deps.Releases, deps.Settings.VendorKeys), packedge.New(gate, deps.Releases)
	own.Mount(routes)
	packEdge.Mount(routes)
	downloads.Mount(routes, gate, deps.Releases)
	composer.Mount(routes, gate, deps.Cache, deps.Releases, deps.Settings.URL)
	licenceforge.Mount(routes, gate, deps.Query, deps.Settings.AdminToken)
	// These two share their address with the home page, so they ask for the catalog themselves.
	manager := apimanager.Protocol{Gate: gate, Licenses: deps.Licenses, Cache: deps.Cache, Query: deps.Query, Releases: deps.Releases, Settings: deps.Settings}
	manager.Mount(timed, noRoute(deps.Pages))
	edd.Mount(timed.Group("", manager.Intercept), gate, deps.Licenses, deps.Cache, deps.Releases, deps.Settings)

	rest := &wprest.API{
		Gate: gate, On: gate.Protocols(deps.Settings.Protocols), Licenses: deps.Licenses, Cache: deps.Cache, Query: deps.Query,
		Protocols: []wprest.Protocol{lmfwc.Protocol(), dlm.Protocol()}, Off: noRoute(deps.Pages),
	}
	rest.Mount(router)
	router.NoRoute(rest.Serve, noRoute(deps.Pages))
	router.NoMethod(rest.Serve, noMethod)

	// Validation is spared the cost of a deadline: the lookup sets one in the rare case that it needs the database.
	router.POST("/v1/licenses/validate", refuseUnless(gate.RequireCatalog), validation(own, packEdge))
}
