package admin

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/shape"
)

type overview struct {
	Licenses      map[license.Status]int64 `json:"licenses"`
	ExpiringCount int64                    `json:"expiring_count"`
	Expiring      []shape.License          `json:"expiring"`
	Days          []daySales               `json:"days"`
	OpenAlerts    int64                    `json:"open_alerts"`
	LastHeard     map[string]*time.Time    `json:"last_heard"`
}

type daySales struct {
	Date    string `json:"date"`
	New     int64  `json:"new"`
	Renewed int64  `json:"renewed"`
}

func (a API) showOverview(c *gin.Context) error {
	sums, err := a.Query.Overview(c.Request.Context(), a.Zone)
	if err != nil {
		return err
	}
	heard, err := a.Inbox.LastHeard(c.Request.Context())
	if err != nil {
		return err
	}
	shown := overview{
		Licenses: sums.Counts, ExpiringCount: sums.ExpiringCount, Expiring: []shape.License{}, OpenAlerts: sums.OpenAlerts,
		LastHeard: map[string]*time.Time{catalog.WooCommerce: nil, catalog.Stripe: nil},
	}
	for _, record := range sums.Expiring {
		shown.Expiring = append(shown.Expiring, shape.LicenseOf(record, a.Licenses.Now()))
	}
	for _, day := range sums.Days {
		shown.Days = append(shown.Days, daySales{Date: day.Day.Format(time.DateOnly), New: day.New, Renewed: day.Renewed})
	}
	for store, at := range heard {
		shown.LastHeard[store] = new(clock.Normal(at))
	}
	c.JSON(http.StatusOK, shown)
	return nil
}
