package dashboard

import (
	"fmt"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/models"
	"keybridge/web/page"
)

type deliveriesPage struct {
	Status   models.DeliveryStatus
	Statuses []models.DeliveryStatus
	List     paged[delivery]
}

type delivery struct {
	models.Delivery
	Store string
}

func deliveryStatuses() []models.DeliveryStatus {
	return []models.DeliveryStatus{models.DeliveryPending, models.DeliveryDone, models.DeliveryIgnored, models.DeliveryFailed}
}

func (d *dashboard) listDeliveries(c *gin.Context) (err error) {
	view := deliveriesPage{Status: models.DeliveryStatus(c.Query("status")), Statuses: deliveryStatuses()}
	if view.Status != "" && !slices.Contains(view.Statuses, view.Status) {
		return refuse("A delivery is pending, done, ignored or failed.")
	}
	view.List, err = readPaged(c, "before", pageSize, func(p models.Page) (models.List[delivery], error) {
		rows, err := d.Inbox.List(c.Request.Context(), view.Status, p)
		return present(rows, func(row models.Delivery) delivery {
			return delivery{Delivery: row, Store: d.Billing.Title(row.Provider)}
		}), err
	})
	if err != nil {
		return err
	}
	return d.pages.Show(c, "deliveries", view)
}

func (d *dashboard) retryDelivery(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	back := deliveriesRoute
	if status := c.PostForm("status"); slices.Contains(deliveryStatuses(), models.DeliveryStatus(status)) {
		back += "?status=" + status
	}
	_, err = d.Inbox.Retry(c.Request.Context(), id)
	return d.Site.Back(c, back, fmt.Sprintf("Delivery %d is being read again.", id), err)
}
