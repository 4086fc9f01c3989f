package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/billing/fact"
	"keybridge/models"
)

type payment struct {
	models.Payment
	Name string
	URL  string // of its page in the store; empty while the store's address is unknown
}

func (d *dashboard) readPayments(c *gin.Context, view *licensePage) (err error) {
	view.Payments, err = d.pagedPayments(c, func(p models.Page) (models.List[models.Payment], error) {
		return d.Query.Payments(c.Request.Context(), view.ID, p)
	})
	return err
}

func (d *dashboard) pagedPayments(c *gin.Context, read func(models.Page) (models.List[models.Payment], error)) (paged[payment], error) {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return paged[payment]{}, err
	}
	return readPaged(c, "payments", sectionSize, func(p models.Page) (models.List[payment], error) {
		rows, err := read(p)
		return present(rows, func(row models.Payment) payment {
			ref := fact.Ref(row.Ref)
			numbered := fact.NewRef(ref.Store(), ref.Kind(), row.Number)
			return payment{Payment: row, Name: d.Billing.Name(numbered), URL: d.Billing.Store(ref.Store()).PageOf(ref, row.Number, catalog.ShopURL)}
		}), err
	})
}
