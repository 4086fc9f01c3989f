package app

import (
	"github.com/gin-gonic/gin"

	"keybridge/web/dashboard"
	"keybridge/web/page"
	"keybridge/web/signin"
)

func (a *App) mountDashboard(router gin.IRouter, site *page.Site, door *signin.Door) error {
	return dashboard.Mount(router, dashboard.Deps{
		Site: site, Door: door, Settings: a.Settings, DB: a.DB,
		Licenses: a.Licenses, Inbox: a.Inbox, Mail: a.Mail, Outgoing: a.Outgoing, Releases: a.Releases, EraseOwner: a.EraseOwner,
	})
}
