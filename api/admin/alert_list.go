package admin

import (
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/clock"
	"keybridge/models"
)

type alert struct {
	ID        int64     `json:"id"`
	Kind      string    `json:"kind"`
	Message   string    `json:"message"`
	LicenseID *int64    `json:"license_id"`
	RaisedAt  time.Time `json:"raised_at"`
}

func (a API) listAlerts(c *gin.Context) error {
	return answerList(c, a.Licenses.Alerts, func(row models.Alert) alert {
		return alert{ID: row.ID, Kind: row.Kind, Message: row.Message, LicenseID: row.LicenseID, RaisedAt: clock.Normal(row.RaisedAt)}
	})
}
