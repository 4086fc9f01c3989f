package app

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api"
	"keybridge/web"
	"keybridge/web/dashboard"
	"keybridge/web/page"
	"keybridge/web/portal"
	"keybridge/web/signin"
)

// Handler gives every route. With testClock, it marks the database as a rehearsal and adds the clock route.
func (a *App) Handler(ctx context.Context, testClock bool) (http.Handler, error) {
	deps := api.Deps{
		Brand: a.Brand, Mail: a.Mail,
		Settings: a.Settings, DB: a.DB, Licenses: a.Licenses, Billing: a.Billing, Cache: a.Cache, Query: a.Query, Inbox: a.Inbox,
		Outgoing: a.Outgoing, Releases: a.Releases, EraseOwner: a.EraseOwner, EraseCustomer: a.EraseCustomer, Metrics: a.metrics(),
		ShopTokens: a.ShopTokens(), IsShop: a.Woo.IsShop, EraseAddress: a.EraseAddress, Batches: a.Batches,
	}
	mark := a.Licenses.EndRehearsal
	if testClock {
		mark, deps.SetClock = a.Licenses.BeginRehearsal, a.SetClock
	}
	if err := mark(ctx); err != nil {
		return nil, err
	}
	if err := a.Licenses.FollowStripWWW(ctx); err != nil {
		return nil, err
	}
	pages, err := a.pages()
	if err != nil {
		return nil, err
	}
	deps.Pages = pages
	routes, err := api.New(deps)
	if err != nil {
		return nil, err
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if web.Serves(r.URL.Path) {
			pages.ServeHTTP(w, r)
		} else {
			routes.ServeHTTP(w, r)
		}
	}), nil
}

func (a *App) pages() (http.Handler, error) {
	site, err := page.NewSite(a.Settings, a.Licenses, a.Brand)
	if err != nil {
		return nil, err
	}
	adminDoor, err := signin.NewDoor(site, a.Passes, a.adminRules())
	if err != nil {
		return nil, err
	}
	return web.New(site, a.Settings.TrustedProxies,
		func(router gin.IRouter) error { return a.mountDashboard(router, site, adminDoor) },
		func(router gin.IRouter) error {
			return portal.Mount(router, portal.Deps{
				Site: site, Passes: a.Passes, Licenses: a.Licenses, Query: a.Query, Billing: a.Billing, Releases: a.Releases, MailIsOn: a.Mail.On(),
				URL: a.Settings.URL, Cache: a.Cache, Brand: a.Brand,
				SendLink: func(ctx context.Context, email, link string) error {
					return a.Mail.SendSignInLink(ctx, email, link, false)
				},
			})
		},
	)
}

func (a *App) mountDashboard(router gin.IRouter, site *page.Site, door *signin.Door) error {
	return dashboard.Mount(router, dashboard.Deps{
		Brand: a.Brand,
		Site:  site, Door: door, Settings: a.Settings, Licenses: a.Licenses, Billing: a.Billing, Cache: a.Cache, Query: a.Query,
		Inbox: a.Inbox, Mail: a.Mail, Outgoing: a.Outgoing, Releases: a.Releases, EraseOwner: a.EraseOwner, ReachSince: a.ReachSince,
		Troubles: a.Troubles, Batches: a.Batches, EraseCustomer: a.EraseCustomer, IsSupport: a.isSupport,
	})
}
