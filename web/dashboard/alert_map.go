package dashboard

import (
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// itemPage is about a store item that was paid for and sells no plan.
type itemPage struct {
	Alert models.Alert
	catalog.StoreItem
	Name    string
	Product string // the id of the Stripe product that the item is a price of, if that is known
	Catalog *catalog.Catalog
}

func (d *dashboard) itemPage(c *gin.Context) (view itemPage, err error) {
	if view.Alert, err = d.alertOf(c, rules.AlertUnmappedItem); err != nil {
		return view, err
	}
	store, ids := rules.UnmappedItem(view.Alert.Subject)
	id := ids[0] // a variation's own, not its product's
	view.StoreItem, view.Name = catalog.StoreItem{Store: store, ID: id}, d.Billing.Name(fact.NewRef(store, fact.KindItem, id))
	if store == catalog.Stripe && len(ids) > 1 {
		view.Product = ids[1]
	}
	view.Catalog, err = d.Licenses.Catalog(c.Request.Context())
	return view, err
}

// Deleted reports whether the store no longer says what was sold.
func (i itemPage) Deleted() bool {
	return i.ID == fact.DeletedItem
}

func (d *dashboard) showItem(c *gin.Context) error {
	view, err := d.itemPage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "map", view)
}

func (d *dashboard) mapItem(c *gin.Context) error {
	view, err := d.itemPage(c)
	if err != nil {
		return err
	}
	message, err := d.applyItem(c, view)
	if err != nil {
		return d.pages.ShowRefusal(c, "map", view, err)
	}
	d.Site.Done(c, alertsRoute, message)
	return nil
}

func (d *dashboard) applyItem(c *gin.Context, item itemPage) (message string, err error) {
	typed := form(c.Request.PostForm)
	planID, _ := typed.number("plan", "The plan") // anything else finds no plan
	plan := item.Catalog.Plan(planID)
	if item.Product != "" && typed.Checked("whole_product") {
		item.ID, item.Name = item.Product, d.Billing.Name(fact.NewRef(item.Store, fact.KindItem, item.Product))
	}
	items, err := d.storeItems(form{item.Store: {item.ID}}, item.Catalog, plan)
	switch {
	case err != nil:
		return "", err
	case typed.Checked("ignore"):
		_, err = d.apply(c.Request.Context(), config.Catalog{Ignore: items})
		return item.Name + " needs no license, and raises no more alerts.", err
	case plan == nil:
		return "", refuse("Pick a plan.")
	}
	mapped := plan.Plan
	mapped.WooCommerce, mapped.Stripe = slices.Concat(plan.WooCommerce, items.WooCommerce), slices.Concat(plan.Stripe, items.Stripe)
	message = item.Name + " now sells " + plan.Product.Name + " " + plan.Name + ". Those who bought it get their licenses in a moment."
	return message, d.applyPlan(c.Request.Context(), plan.Product, mapped)
}
