package admin

import (
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/lifecycle/query"
	"keybridge/lifecycle/shape"
	"keybridge/models"
)

// customer reads the customer in the path.
func (a API) customer(c *gin.Context) (query.Customer, error) {
	id, err := edge.PathID(c, "customer")
	if err != nil {
		return query.Customer{}, err
	}
	return a.Query.Customer(c.Request.Context(), id)
}

func (a API) showCustomer(c *gin.Context) error {
	found, err := a.customer(c)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, shape.CustomerOf(found.Customer))
	return nil
}

func (a API) eraseCustomer(c *gin.Context) error {
	id, err := edge.PathID(c, "customer")
	if err != nil {
		return err
	}
	if err := a.EraseCustomer(c.Request.Context(), causeOf(c), id); err != nil {
		return err
	}
	return a.showCustomer(c)
}

// customerList makes the handler of a list that belongs to a customer.
func customerList[Row, Shown any](a API, read func(context.Context, lifecycle.Person, models.Page) (models.List[Row], error), show func(Row) Shown) func(*gin.Context) error {
	return listOf("customer", func(ctx context.Context, id int64, page models.Page) (models.List[Row], error) {
		found, err := a.Query.Customer(ctx, id)
		if err != nil {
			return models.List[Row]{}, err
		}
		return read(ctx, found.Person, page)
	}, show)
}

type sentMail struct {
	Kind      string    `json:"kind"`
	To        string    `json:"to"`
	Subject   string    `json:"subject"`
	LicenseID int64     `json:"license_id,omitempty"`
	SentAt    time.Time `json:"sent_at"`
}

func sentMailOf(m models.SentMail) sentMail {
	return sentMail{Kind: m.Kind, To: m.Recipient, Subject: m.Subject, LicenseID: m.LicenseID, SentAt: clock.Normal(m.SentAt)}
}
