package admin

import (
	"context"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/models"
)

type delivery struct {
	ID         int64                 `json:"id"`
	Provider   string                `json:"provider"`
	Topic      string                `json:"topic"`
	Source     string                `json:"source"`
	About      string                `json:"about"`
	Status     models.DeliveryStatus `json:"status"`
	Outcome    string                `json:"outcome"`
	Attempts   int                   `json:"attempts"`
	ReceivedAt time.Time             `json:"received_at"`
}

func deliveryOf(d models.Delivery) delivery {
	return delivery{
		ID: d.ID, Provider: d.Provider, Topic: d.Topic, Source: d.Source, About: d.About,
		Status: d.Status, Outcome: d.Outcome, Attempts: d.Attempts, ReceivedAt: clock.Normal(d.ReceivedAt),
	}
}

func (a API) listDeliveries(c *gin.Context) error {
	status := models.DeliveryStatus(c.Query("status"))
	switch status {
	case "", models.DeliveryPending, models.DeliveryDone, models.DeliveryIgnored, models.DeliveryFailed:
	default:
		return edge.Invalid("status must be pending, done, ignored or failed.")
	}
	list := func(ctx context.Context, page models.Page) (models.List[models.Delivery], error) {
		return a.Inbox.List(ctx, status, page)
	}
	return answerList(c, list, deliveryOf)
}
