package dashboard

import (
	"context"
	"fmt"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/notify/outgoing"
	"keybridge/web/page"
	"keybridge/webhooks"
)

// alert is an open alert, with the way to where it is dealt with.
type alert struct {
	models.Alert
	Remedy page.Link
}

func (d *dashboard) alerts(ctx context.Context, p models.Page) (models.List[alert], error) {
	catalog, err := d.Licenses.Catalog(ctx)
	if err != nil {
		return models.List[alert]{}, err
	}
	rows, err := d.Query.Alerts(ctx, p)
	// Billing withdraws the alert about an item only a moment after it is mapped.
	rows.Rows = slices.DeleteFunc(rows.Rows, func(a models.Alert) bool {
		store, ids := rules.UnmappedItem(a.Subject)
		_, listed := catalog.Sells(store, ids...)
		return a.Kind == rules.AlertUnmappedItem && listed
	})
	return present(rows, func(a models.Alert) alert { return alert{Alert: a, Remedy: remedy(a)} }), err
}

func remedy(a models.Alert) page.Link {
	switch a.Kind {
	case rules.AlertUnmappedItem:
		return page.Link{Label: "Map this item", Route: fmt.Sprint(alertsRoute, "/", a.ID, "/map")}
	case rules.AlertUnplacedAddon:
		return page.Link{Label: "Pick its license", Route: fmt.Sprint(alertsRoute, "/", a.ID, "/place")}
	case rules.AlertRenewalGuessed, rules.AlertReferencePassedOver:
		return page.Link{Label: "Move the payment", Route: purchasesRoute + "/" + a.Subject + "/move"}
	case webhooks.AlertFailedDelivery:
		return page.Link{Label: "See failed deliveries", Route: deliveriesRoute + "?status=failed"}
	case outgoing.AlertGivenUp:
		return page.Link{Label: "Open the endpoint", Route: webhooksRoute + "/" + a.Subject}
	}
	return page.Link{}
}

// alertOf reads the alert in the path, which has to be of the kind.
func (d *dashboard) alertOf(c *gin.Context, kind string) (models.Alert, error) {
	id, err := page.ID(c, "id")
	if err != nil {
		return models.Alert{}, err
	}
	row, err := d.Query.Alert(c.Request.Context(), id, kind)
	if err != nil {
		return models.Alert{}, err
	}
	if row == nil {
		return models.Alert{}, license.Refuse(license.CodeNotFound, "There is no such alert. It may have been dealt with already.")
	}
	return *row, nil
}

func (d *dashboard) listAlerts(c *gin.Context) error {
	list, err := readPaged(c, "before", pageSize, func(p models.Page) (models.List[alert], error) { return d.alerts(c.Request.Context(), p) })
	if err != nil {
		return err
	}
	return d.pages.Show(c, "alerts", list)
}

func (d *dashboard) dismissAlert(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	return d.Site.Back(c, alertsRoute, "The alert is dismissed.", d.Licenses.DismissAlert(c.Request.Context(), id))
}
