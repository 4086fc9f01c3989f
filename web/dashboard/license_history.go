package dashboard

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// entry is an event in a person's words.
type entry struct {
	At                time.Time
	What, Detail, Why string
}

func (d *dashboard) readHistory(c *gin.Context, view *licensePage) (err error) {
	view.History, err = readPaged(c, "history", sectionSize, func(p models.Page) (models.List[entry], error) {
		events, err := d.Query.Events(c.Request.Context(), view.ID, p)
		return present(events, d.entry), err
	})
	return err
}

var loggedTime = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ`)

func (d *dashboard) entry(event models.Event) entry {
	detail := loggedTime.ReplaceAllStringFunc(event.Detail, func(logged string) string {
		at, err := time.Parse(time.RFC3339, logged)
		if err != nil {
			return logged
		}
		return clock.DateTime(at, d.Site.Zone)
	})
	// The log names a hold by its owner's stored name.
	detail = strings.Replace(detail, "Hold by "+license.StoreHold+".", "Hold by the shop.", 1)
	return entry{At: event.At, What: whatHappened(event.Type), Detail: detail, Why: why(event.Cause)}
}

func whatHappened(eventType string) string {
	_, verb, _ := strings.Cut(eventType, ".")
	return cmp.Or(map[string]string{
		license.EventCreated:       "issued",
		license.EventStatusChanged: "state changed",
		license.EventHoldPlaced:    "hold placed",
		license.EventHoldLifted:    "hold lifted",
		license.EventActivated:     "site activated",
		license.EventSiteBlocked:   "site blocked",
		license.EventSiteUnblocked: "site unblocked",
		license.EventDeactivated:   "site released",
	}[eventType], strings.ReplaceAll(verb, "_", " "), eventType)
}

func why(cause string) string {
	switch license.Releaser(cause) {
	case license.ByExpiry:
		return "the end of the term"
	case license.ByCustomer:
		return "the customer, in the portal"
	case license.BySite:
		return "a request from the site"
	}
	return cause
}
