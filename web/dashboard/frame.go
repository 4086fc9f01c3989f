package dashboard

import (
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/web/page"
	"keybridge/web/signin"
)

// section is an item of the navigation, which has room for six on a phone.
type section struct {
	label string
	route string
	tabs  []page.Link
	also  []string // the routes of its pages that have no tab
}

func sections() []section {
	settings := []page.Link{
		{Label: "Brand", Route: brandRoute},
		{Label: "Mail", Route: mailRoute},
		{Label: "Webhooks", Route: webhooksRoute},
		{Label: "Deliveries", Route: deliveriesRoute},
	}
	return []section{
		{label: "Overview", route: home},
		{label: "Licenses", route: licensesRoute, also: []string{batchesRoute, customersRoute, purchasesRoute}},
		{label: "Products", route: productsRoute},
		{label: "Reports", route: reportsRoute},
		{label: "Alerts", route: alertsRoute},
		{label: "Settings", route: settings[0].Route, tabs: settings},
	}
}

func frame(c *gin.Context) {
	frame := page.Frame{Name: "Keybridge", Home: home, Who: signin.Who(c)}
	if frame.Who != "" {
		frame.SignOut = home + "/logout"
		frame.Nav, frame.Tabs = navigation(c.FullPath())
	}
	if isSupport(c) {
		frame.Nav, frame.Tabs = slices.DeleteFunc(frame.Nav, func(l page.Link) bool { return l.Route != licensesRoute }), nil
	}
	page.SetFrame(c, frame)
}

// navigation marks the section that a route is in, and gives its tabs.
func navigation(route string) (nav, tabs []page.Link) {
	isAt := func(root string) bool { return route == root || root != home && strings.HasPrefix(route, root) }
	for _, s := range sections() {
		current := isAt(s.route) || slices.ContainsFunc(s.also, isAt)
		for i, tab := range s.tabs {
			s.tabs[i].Current = isAt(tab.Route)
			current = current || s.tabs[i].Current
		}
		if current {
			tabs = s.tabs
		}
		nav = append(nav, page.Link{Label: s.label, Route: s.route, Current: current})
	}
	return nav, tabs
}
