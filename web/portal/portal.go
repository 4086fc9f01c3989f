// Package portal is where customers see their keys and manage their sites.
package portal

import (
	"context"
	"crypto/sha256"
	"embed"
	"log/slog"
	"net/http"
	"net/netip"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing"
	"keybridge/brand"
	"keybridge/internal/phrase"
	"keybridge/internal/ratelimit"
	"keybridge/lifecycle"
	"keybridge/lifecycle/lookup"
	"keybridge/lifecycle/query"
	"keybridge/releases"
	"keybridge/web/page"
	"keybridge/web/signin"
)

//go:embed templates
var templates embed.FS

const home = "/portal"

// Deps is what the portal works with.
type Deps struct {
	Site     *page.Site
	Brand    *brand.Service
	Passes   *signin.Passes
	Licenses *lifecycle.Service
	Cache    *lookup.Cache
	Query    *query.Reader
	Billing  *billing.Service
	Releases *releases.Service
	URL      string // the installation's
	MailIsOn bool
	SendLink func(ctx context.Context, email, link string) error
}

type portal struct {
	Deps
	pages        *page.Pages
	door         *signin.Door
	claims       *ratelimit.Limiter[[sha256.Size]byte] // by key
	receipts     *ratelimit.Limiter[netip.Prefix]
	downloads    *ratelimit.Limiter[int64]
	activations  *ratelimit.Limiter[int64]
	portalVisits *ratelimit.Limiter[int64]
	// Anyone can make a receipt read the shop, so that is limited for each address and for all together.
	readsByNetwork *ratelimit.Limiter[netip.Prefix]
	reads          *ratelimit.Limiter[struct{}]
}

// Mount adds the portal's routes.
func Mount(router gin.IRouter, deps Deps) error {
	pages, err := deps.Site.Pages(templates)
	if err != nil {
		return err
	}
	p := &portal{
		Deps: deps, pages: pages, claims: ratelimit.New[[sha256.Size]byte](5, 24*time.Hour),
		receipts: ratelimit.New[netip.Prefix](120, time.Minute), downloads: ratelimit.New[int64](120, time.Minute),
		activations: ratelimit.New[int64](600, time.Minute), portalVisits: ratelimit.New[int64](10, time.Minute),
		readsByNetwork: ratelimit.New[netip.Prefix](10, time.Minute), reads: ratelimit.New[struct{}](60, time.Minute),
	}
	door, err := signin.NewDoor(deps.Site, deps.Passes, signin.Rules{
		Realm: signin.Portal, MailIsOn: deps.MailIsOn, Knows: p.knows, SendLink: deps.SendLink, RunErrand: p.finishClaim,
	})
	if err != nil {
		return err
	}
	p.door = door
	routes := router.Group(home, frame)
	door.Mount(routes)

	receipts := routes.Group("", page.SecretURL).Group("", pages.Forms()...)
	receipts.GET("/order/:id", pages.Handle(p.showOrder))
	receipts.GET("/stripe", pages.Handle(p.showCheckout))
	receipts.GET("/downloads/:id", pages.Handle(p.showDownloads))

	claims := routes.Group("/claim", pages.Forms()...).Group("", door.Recognize(), frame, p.noteLanguage)
	claims.GET("", pages.Handle(p.showClaimForm))
	claims.POST("", pages.Handle(p.submitClaim))

	own := routes.Group("", pages.Forms()...).Group("", door.Require(), frame, p.noteLanguage)
	own.GET("", pages.Handle(p.listLicenses))
	own.GET("/licenses/:id/download/:product", pages.Handle(p.downloadOwn))
	own.GET("/licenses/:id/sites", pages.Handle(p.listSites))
	own.GET("/licenses/:id/manage", pages.Handle(p.manageSubscription))
	own.POST("/licenses/:id/activate", pages.Handle(p.activateSite))
	own.POST("/licenses/:id/release", pages.Handle(p.releaseSite))
	return nil
}

func frame(c *gin.Context) {
	frame := page.Frame{Home: home, Who: signin.Who(c)}
	if frame.Who != "" {
		frame.SignOut = home + "/logout"
	}
	page.SetFrame(c, frame)
}

// noteLanguage has the customer's mail follow the language in which they use the portal. The page works also if that fails.
func (p *portal) noteLanguage(c *gin.Context) {
	if asked := page.AskedLanguage(c); asked != nil && signin.Who(c) != "" {
		if err := p.Brand.NoteUse(c.Request.Context(), signin.Who(c), asked.Tag); err != nil {
			slog.Warn("A customer's language was not noted", "error", err)
		}
	}
}

func (p *portal) knows(ctx context.Context, email string) (bool, error) {
	licenses, err := p.Query.OwnedBy(ctx, email)
	return len(licenses) > 0, err
}

// limitStrangers counts a request for a page that needs no signing in.
func (p *portal) limitStrangers(c *gin.Context) error {
	if _, ok := p.receipts.Allow(ratelimit.Network(c.ClientIP())); !ok {
		return page.Refuse(http.StatusTooManyRequests, phrase.New("The limit is 120 requests a minute from one address."))
	}
	return nil
}

// ownLicense is the only way in which a handler for a signed-in customer gets at the license in its path.
func (p *portal) ownLicense(c *gin.Context) (query.Record, error) {
	id, err := page.ID(c, "id")
	if err != nil {
		return query.Record{}, err
	}
	owned, err := p.Query.OwnedBy(c.Request.Context(), signin.Who(c))
	if err != nil {
		return query.Record{}, err
	}
	if record := query.Find(owned, id); record != nil {
		return *record, nil
	}
	return query.Record{}, page.NotFound()
}
