package admin

import (
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
	"keybridge/internal/clock"
	"keybridge/models"
)

type alert struct {
	ID         int64      `json:"id"`
	Kind       string     `json:"kind"`
	Message    string     `json:"message"`
	LicenseID  *int64     `json:"license_id"`
	RaisedAt   time.Time  `json:"raised_at"`
	Item       *storeItem `json:"item,omitempty"`
	PurchaseID int64      `json:"purchase_id,omitempty"`
}

// storeItem is something that a store sold. Any of its ids maps it; the most specific is first.
type storeItem struct {
	Store string   `json:"store"`
	IDs   []string `json:"ids"`
}

func alertOf(row models.Alert) alert {
	shown := alert{ID: row.ID, Kind: row.Kind, Message: row.Message, LicenseID: row.LicenseID, RaisedAt: clock.Normal(row.RaisedAt)}
	if row.Kind == rules.AlertUnmappedItem {
		store, ids := rules.UnmappedItem(row.Subject)
		shown.Item = &storeItem{Store: store, IDs: ids}
	}
	if row.Kind == rules.AlertRenewalGuessed || row.Kind == rules.AlertUnplacedAddon || row.Kind == rules.AlertReferencePassedOver {
		shown.PurchaseID, _ = strconv.ParseInt(row.Subject, 10, 64) // billing wrote it
	}
	return shown
}

func (a API) listAlerts(c *gin.Context) error {
	return answerList(c, a.Query.Alerts, alertOf)
}
