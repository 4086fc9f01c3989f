// Package dashboard is where the shop's admins look after licenses, products and what the stores send.
package dashboard

import (
	"context"
	"embed"

	"github.com/gin-gonic/gin"

	"keybridge/batches"
	"keybridge/billing"
	"keybridge/brand"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/lookup"
	"keybridge/lifecycle/query"
	"keybridge/notify/mail"
	"keybridge/notify/outgoing"
	"keybridge/releases"
	"keybridge/web/page"
	"keybridge/web/signin"
	"keybridge/webhooks"
)

//go:embed templates
var templates embed.FS

const (
	home            = "/admin"
	licensesRoute   = home + "/licenses"
	customersRoute  = home + "/customers"
	batchesRoute    = home + "/batches"
	purchasesRoute  = home + "/purchases"
	productsRoute   = home + "/products"
	reportsRoute    = home + "/reports"
	alertsRoute     = home + "/alerts"
	deliveriesRoute = home + "/deliveries"
	brandRoute      = home + "/brand"
	mailRoute       = home + "/mail"
	webhooksRoute   = home + "/webhooks"
)

// Deps is what the dashboard works with.
type Deps struct {
	Site          *page.Site
	Door          *signin.Door
	Settings      config.Settings
	Licenses      *lifecycle.Service
	Billing       *billing.Service
	Batches       *batches.Service
	Cache         *lookup.Cache
	Query         *query.Reader
	Inbox         *webhooks.Inbox
	Brand         *brand.Service
	Mail          *mail.Service
	Outgoing      *outgoing.Service
	Releases      *releases.Service
	EraseOwner    func(ctx context.Context, cause string, licenseID int64) error
	EraseCustomer func(ctx context.Context, cause string, customerID int64) error
	IsSupport     func(subject string) bool
	ReachSince    func(ctx context.Context, older *catalog.Catalog) (catalog.Reach, error)
	Troubles      func(ctx context.Context) []string
}

type dashboard struct {
	Deps
	pages *page.Pages
}

// Mount adds the dashboard's routes.
func Mount(router gin.IRouter, deps Deps) error {
	pages, err := deps.Site.Pages(templates)
	if err != nil {
		return err
	}
	d := &dashboard{Deps: deps, pages: pages}
	routes := router.Group(home, frame)
	deps.Door.Admit = d.admit
	deps.Door.Mount(routes)

	inside := routes.Group("", pages.Forms()...).Group("", deps.Door.Require())
	get := func(route string, handler func(*gin.Context) error) { inside.GET(route, pages.Handle(handler)) }
	post := func(route string, handler func(*gin.Context) error) { inside.POST(route, pages.Handle(handler)) }

	get("", d.showOverview)

	get("/licenses", d.listLicenses)
	post("/licenses/search", d.searchLicenses)
	// A large export takes longer than a page may.
	routes.GET("/licenses/export", deps.Door.Require(), pages.Handle(d.exportLicenses))
	get("/licenses/expiring", d.listExpiring)
	get("/licenses/new", d.showIssueForm)
	post("/licenses/new", d.issueLicense)
	get("/licenses/abuse", d.listSuspects)
	get("/licenses/:id", d.showLicense)
	post("/licenses/:id/deactivate", d.releaseSite)
	post("/licenses/:id/bring-back", d.bringBack)
	post("/licenses/:id/block", d.blockSite)
	post("/licenses/:id/unblock", d.unblockSite)
	for _, a := range d.actions() {
		post("/licenses/:id/"+a.name, d.perform(a))
	}

	get("/customers/:id", d.showCustomer)
	post("/customers/:id/notes", d.addNote)
	post("/customers/:id/notes/:note/remove", d.removeNote)
	post("/customers/:id/erase", d.eraseCustomer)

	get("/batches", d.listBatches)
	get("/batches/new", d.showActions)
	post("/batches/new", d.draftBatch)
	get("/batches/deal", d.showDealForm)
	post("/batches/deal", d.draftDeal)
	get("/batches/:id", d.showBatch)
	post("/batches/:id/start", d.startBatch)
	post("/batches/:id/stop", d.stopBatch)
	get("/batches/:id/keys", d.downloadKeys)

	get("/purchases/:id/move", d.pickLicense)
	post("/purchases/:id/search", d.pickLicense)
	get("/purchases/:id/preview", d.previewMove)
	post("/purchases/:id/move", d.movePurchase)

	get("/products", d.listProducts)
	post("/products/ignore", d.ignoreItems)
	get("/products/shop-plugin", downloadShopPlugin)
	get("/products/new", d.showNewProduct)
	post("/products/new", d.addProduct)
	get("/products/:id", d.showProduct)
	post("/products/:id", d.saveProduct)
	for _, route := range []string{"/products/:id/delete", "/products/:id/plans/:plan/delete"} {
		get(route, d.previewDeletion)
		post(route, d.deleteFromCatalog)
	}
	get("/products/:id/releases", d.listReleases)
	post("/products/:id/releases/rollout", d.rollOutRelease)
	post("/products/:id/releases/withdraw", d.withdrawRelease)
	post("/products/:id/releases/restore", d.restoreRelease)
	// A zip is larger and slower than any other form.
	routes.POST("/products/:id/releases", pages.SameSite(), deps.Door.Require(), pages.Handle(d.publishRelease))
	// Going through every license can take longer too.
	routes.GET("/products/:id/recalculate", deps.Door.Require(), pages.Handle(d.previewRecalculation))
	routes.POST("/products/:id/recalculate", pages.SameSite(), deps.Door.Require(), pages.Handle(d.recalculate))
	for _, route := range []string{"/products/:id/plans/new", "/products/:id/plans/:plan"} {
		get(route, d.showPlan)
		post(route, d.savePlan)
	}

	get("/reports", d.showReports)

	get("/alerts", d.listAlerts)
	post("/alerts/:id/dismiss", d.dismissAlert)
	get("/alerts/:id/map", d.showItem)
	post("/alerts/:id/map", d.mapItem)
	get("/alerts/:id/place", d.showAddon)
	post("/alerts/:id/search", d.showAddon)
	post("/alerts/:id/place", d.placeAddon)

	get("/brand", d.showBrand)
	post("/brand", d.saveBrand)
	post("/brand/logo/remove", d.removeLogo)
	get("/brand/translation-template", downloadTranslationTemplate)
	get("/brand/languages/:language", d.downloadTranslation)
	post("/brand/languages/:language/remove", d.removeTranslation)
	// A file is larger than an ordinary form may be.
	routes.POST("/brand/logo", pages.SameSite(), deps.Door.Require(), pages.Handle(d.uploadLogo))
	routes.POST("/brand/languages", pages.SameSite(), deps.Door.Require(), pages.Handle(d.uploadTranslation))

	get("/mail", d.listMails)
	get("/mail/:mail/:language", d.showMail)
	post("/mail/:mail/:language", d.withTypedMail(d.saveMail))
	post("/mail/:mail/:language/preview", d.withTypedMail(d.previewMail))
	post("/mail/:mail/:language/html", d.withTypedMail(d.previewMailAsHTML))
	post("/mail/:mail/:language/test", d.withTypedMail(d.sendTestMail))
	post("/mail/:mail/:language/reset", d.resetMail)

	get("/deliveries", d.listDeliveries)
	post("/deliveries/:id/retry", d.retryDelivery)

	get("/webhooks", d.listEndpoints)
	post("/webhooks", d.addEndpoint)
	get("/webhooks/:id", d.showEndpoint)
	post("/webhooks/:id", d.saveEndpoint)
	post("/webhooks/:id/remove", d.removeEndpoint)
	return nil
}
