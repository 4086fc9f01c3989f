// Package admin is the JSON API with which a vendor manages licenses, deliveries, alerts, the catalog, releases and webhook endpoints.
package admin

import (
	"context"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/batches"
	"keybridge/billing"
	"keybridge/brand"
	"keybridge/lifecycle"
	"keybridge/lifecycle/query"
	"keybridge/lifecycle/shape"
	"keybridge/notify/mail"
	"keybridge/notify/outgoing"
	"keybridge/releases"
	"keybridge/webhooks"
)

const root = "/admin/v1"

// API answers the routes under /admin/v1.
type API struct {
	Token         string         // empty turns the API off
	SupportToken  string         // opens only supportRoutes
	Zone          *time.Location // whose days and months the overview and the reports count
	URL           string         // the installation's
	Brand         *brand.Service
	Mail          *mail.Service
	Licenses      *lifecycle.Service
	Billing       *billing.Service
	Batches       *batches.Service
	Query         *query.Reader
	Inbox         *webhooks.Inbox
	Outgoing      *outgoing.Service
	Releases      *releases.Service
	EraseOwner    func(ctx context.Context, cause string, licenseID int64) error
	EraseCustomer func(ctx context.Context, cause string, customerID int64) error
	SetClock      func(context.Context, time.Time) error // nil unless the server is a rehearsal
}

// Mount adds the routes.
func (a API) Mount(router gin.IRouter) {
	handle := edge.Plain.Handle
	guarded := router.Group(root, handle(a.admit()), handle(refuseOtherDryRuns))
	guarded.PUT("/clock", edge.Deadline(clockTimeout), handle(a.setClock))
	guarded.POST("/recalculate", edge.Deadline(recalculateTimeout), handle(a.recalculate))
	guarded.POST("/batches", edge.Deadline(draftTimeout), handle(a.draftBatch))
	guarded.GET("/batches/:id/keys", edge.Deadline(draftTimeout), handle(a.downloadKeys))
	guarded.GET("/export", handle(a.exportLicenses))
	guarded.POST("/products/:slug/releases", handle(a.publishRelease)) // an upload takes as long as it takes

	routes := guarded.Group("", edge.Deadline(30*time.Second))
	routes.GET("/overview", handle(a.showOverview))
	routes.GET("/overview/expiring", handle(func(c *gin.Context) error { return answerList(c, a.Query.Expiring, a.licenseOf) }))
	routes.GET("/reports", handle(a.showReport))
	routes.GET("/licenses", handle(a.listLicenses))
	routes.POST("/licenses", handle(a.issueLicense))
	routes.GET("/licenses/:id", handle(a.showLicense))
	routes.PATCH("/licenses/:id", handle(a.editLicense))
	routes.POST("/licenses/:id/hand-over", handle(a.handOver))
	routes.POST("/licenses/:id/replace-key", handle(a.replaceKey))
	routes.POST("/licenses/:id/resend-key", handle(a.resendKey))
	routes.POST("/licenses/:id/erase-customer", handle(a.eraseOwner))
	routes.GET("/licenses/:id/activations", handle(listOf("license", a.Query.Activations, shape.ActivationOf)))
	routes.GET("/licenses/:id/events", handle(listOf("license", a.Query.Events, eventOf)))
	routes.GET("/licenses/:id/payments", handle(listOf("license", a.Query.Payments, paymentOf)))
	routes.GET("/licenses/:id/purchases", handle(listOf("license", a.Query.Purchases, purchaseOf)))
	routes.GET("/licenses/:id/downloads", handle(listOf("license", a.Releases.Downloads, downloadOf)))
	routes.GET("/licenses/:id/blocks", handle(listOf("license", a.Query.Blocks, blockOf)))
	routes.POST("/licenses/:id/blocks", handle(a.blockSite))
	routes.DELETE("/licenses/:id/blocks/:host", handle(a.unblockSite))
	routes.POST("/licenses/:id/bring-back", handle(a.bringBack))
	routes.POST("/activations/:id/bring-back", handle(a.bringBackSite))
	routes.GET("/suspects", handle(a.listSuspects))
	routes.GET("/customers/:id", handle(a.showCustomer))
	routes.GET("/customers/:id/licenses", handle(customerList(a, a.Query.LicensesOf, a.licenseOf)))
	routes.GET("/customers/:id/payments", handle(customerList(a, a.Query.PaymentsOf, paymentOf)))
	routes.GET("/customers/:id/activations", handle(customerList(a, a.Query.SitesOf, shape.ActivationOf)))
	routes.GET("/customers/:id/mails", handle(customerList(a, a.Query.MailsTo, sentMailOf)))
	routes.GET("/customers/:id/notes", handle(customerList(a, a.Query.NotesOn, noteOf)))
	routes.POST("/customers/:id/notes", handle(a.addNote))
	routes.DELETE("/customers/:id/notes/:note", handle(a.removeNote))
	routes.POST("/customers/:id/erase", handle(a.eraseCustomer))
	routes.GET("/count", handle(a.countLicenses))
	routes.POST("/deals", handle(a.draftDeal))
	routes.GET("/batches", handle(a.listBatches))
	routes.GET("/batches/:id", handle(a.showBatch))
	routes.POST("/batches/:id/start", handle(a.startBatch))
	routes.POST("/batches/:id/stop", handle(a.stopBatch))
	routes.POST("/purchases/:id/move", handle(a.movePurchase))
	routes.DELETE("/activations/:id", handle(a.releaseActivation))
	routes.GET("/deliveries", handle(a.listDeliveries))
	routes.POST("/deliveries/:id/retry", handle(a.retryDelivery))
	routes.GET("/alerts", handle(a.listAlerts))
	routes.DELETE("/alerts/:id", handle(a.dismissAlert))
	routes.POST("/alerts/:id/place", handle(a.placeAddon))
	routes.GET("/catalog", handle(a.showCatalog))
	routes.PUT("/catalog", handle(a.applyCatalog))
	routes.DELETE("/products/:slug", handle(a.deleteProduct))
	routes.DELETE("/products/:slug/plans/:plan", handle(a.deletePlan))
	routes.GET("/products/:slug/releases", handle(a.listReleases))
	routes.PATCH("/products/:slug/releases/:version", handle(a.editRelease))
	routes.DELETE("/products/:slug/releases/:version", handle(a.withdrawRelease))
	routes.GET("/brand", handle(a.showBrand))
	routes.PATCH("/brand", handle(a.editBrand))
	routes.PUT("/brand/logo", handle(a.setLogo))
	routes.DELETE("/brand/logo", handle(a.removeLogo))
	routes.GET("/languages", handle(a.listLanguages))
	routes.POST("/languages", handle(a.addTranslation))
	routes.GET("/languages/:language", handle(a.exportTranslation))
	routes.DELETE("/languages/:language", handle(a.removeTranslation))
	routes.GET("/translation-template", showTranslationTemplate)
	routes.GET("/mail-templates", handle(a.listMailTemplates))
	routes.GET("/mail-templates/:mail/:language", handle(a.showMailTemplate))
	routes.PATCH("/mail-templates/:mail/:language", handle(a.editMailTemplate))
	routes.DELETE("/mail-templates/:mail/:language", handle(a.resetMailTemplate))
	routes.POST("/mail-templates/:mail/:language/preview", handle(a.previewMail))
	routes.POST("/mail-templates/:mail/:language/test", handle(a.sendTestMail))
	routes.GET("/webhook-endpoints", handle(a.listEndpoints))
	routes.POST("/webhook-endpoints", handle(a.addEndpoint))
	routes.GET("/webhook-endpoints/:id", handle(a.showEndpoint))
	routes.PATCH("/webhook-endpoints/:id", handle(a.editEndpoint))
	routes.DELETE("/webhook-endpoints/:id", handle(a.removeEndpoint))
	routes.GET("/webhook-endpoints/:id/messages", handle(listOf("webhook endpoint", a.Outgoing.Messages, messageOf)))
}

// routeOf names a request's route as the lists of routes do: "GET /licenses/:id".
func routeOf(c *gin.Context) string {
	return c.Request.Method + " " + strings.TrimPrefix(c.FullPath(), root)
}
