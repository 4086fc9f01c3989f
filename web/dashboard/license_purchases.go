package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// purchase is a purchase in a person's words.
type purchase struct {
	query.Purchase
	Name, Why string
	Fate      string // empty while it stands
}

func (d *dashboard) purchaseOf(p query.Purchase) purchase {
	ref := fact.Ref(p.Source)
	if p.Order.Ref == p.Source && p.Order.Number != "" {
		ref = fact.NewRef(ref.Store(), ref.Kind(), p.Order.Number)
	}
	fates := map[models.Standing]string{models.Refunded: "refunded", models.ChargedBack: "charged back", models.TakenOver: "counts elsewhere"}
	return purchase{Purchase: p, Name: d.Billing.Name(ref), Why: rules.Reason(p.Reason).Text(), Fate: fates[p.Standing]}
}

func (d *dashboard) readPurchases(c *gin.Context, view *licensePage) (err error) {
	view.Purchases, err = readPaged(c, "purchases", sectionSize, func(p models.Page) (models.List[purchase], error) {
		rows, err := d.Query.Purchases(c.Request.Context(), view.ID, p)
		return present(rows, d.purchaseOf), err
	})
	return err
}
