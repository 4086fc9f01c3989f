package admin

import (
	"time"

	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

type event struct {
	ID        int64          `json:"id"`
	Type      string         `json:"type"`
	At        time.Time      `json:"at"`
	Cause     string         `json:"cause"`
	Detail    string         `json:"detail"`
	OldStatus license.Status `json:"old_status,omitempty"`
	NewStatus license.Status `json:"new_status,omitempty"`
}

func eventOf(e models.Event) event {
	return event{ID: e.ID, Type: e.Type, At: clock.Normal(e.At), Cause: e.Cause, Detail: e.Detail, OldStatus: e.OldStatus, NewStatus: e.NewStatus}
}

type payment struct {
	Ref    string    `json:"ref"`
	Number string    `json:"number"`
	Total  string    `json:"total"`
	Status string    `json:"status"`
	PaidAt time.Time `json:"paid_at"`
}

func paymentOf(p models.Payment) payment {
	return payment{Ref: p.Ref, Number: p.Number, Total: p.Total, Status: p.Status, PaidAt: clock.Normal(p.PaidAt)}
}
