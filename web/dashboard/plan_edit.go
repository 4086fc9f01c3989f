package dashboard

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/web/page"
)

// addonTerm stands among the terms in a form, because an add-on has none.
const addonTerm = "addon"

type planPage struct {
	Product *catalog.Product
	Plan    *catalog.Plan // nil for a new one
	Form    form
}

func (d *dashboard) planPage(c *gin.Context) (*catalog.Catalog, planPage, error) {
	catalog, product, err := d.product(c)
	if err != nil || c.Param("plan") == "" {
		return catalog, planPage{Product: product, Form: newPlanForm(c)}, err
	}
	id, err := page.ID(c, "plan")
	plan := catalog.Plan(id)
	if err != nil || plan == nil || plan.Product != product {
		return nil, planPage{}, page.NotFound()
	}
	return catalog, planPage{Product: product, Plan: plan, Form: planForm(plan.Plan)}, nil
}

func (d *dashboard) showPlan(c *gin.Context) error {
	_, view, err := d.planPage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "plan", view)
}

func (d *dashboard) savePlan(c *gin.Context) error {
	current, view, err := d.planPage(c)
	if err != nil {
		return err
	}
	view.Form = form(c.Request.PostForm)
	plan, err := d.planOf(view.Form, current, view.Plan)
	switch {
	case err != nil:
	case view.Plan == nil && slices.ContainsFunc(view.Product.Plans, func(p *catalog.Plan) bool { return p.Slug == plan.Slug }):
		err = refuse("%s already has a plan with the slug %s.", view.Product.Name, plan.Slug)
	default:
		err = d.applyPlan(c.Request.Context(), view.Product, plan)
	}
	if err != nil {
		return d.pages.ShowRefusal(c, "plan", view, err)
	}
	d.tellReach(c, current, view.Product)
	return nil
}

// newPlanForm starts with the store item that an alert's link carries, if any.
func newPlanForm(c *gin.Context) form {
	f := planForm(config.Plan{Seats: 1, Term: "1y"})
	f.set(catalog.WooCommerce, c.Query(catalog.WooCommerce))
	f.set(catalog.Stripe, c.Query(catalog.Stripe))
	return f
}

func planForm(p config.Plan) form {
	var woo []string
	for _, id := range p.WooCommerce {
		woo = append(woo, strconv.FormatInt(id, 10))
	}
	count, unit := splitTerm(p)
	return form{
		"plan_name": {p.Name}, "seats": {p.Seats.Text()}, "term_count": {fmt.Sprint(count)}, "term": {unit},
		"features": {strings.Join(p.Features, "\n")}, "renew_url": {p.RenewURL}, "renewal_discount": {strconv.Itoa(p.RenewalDiscount)},
		catalog.WooCommerce: {strings.Join(woo, ", ")}, catalog.Stripe: {strings.Join(p.Stripe, ", ")},
	}
}

// plan gives old with the form's fields in it, or a new plan if old is nil. Only a new one chooses its slug, and whether it is an add-on.
func (d *dashboard) planOf(f form, catalog *catalog.Catalog, old *catalog.Plan) (config.Plan, error) {
	p := config.Plan{Slug: f.Get("plan_slug"), Addon: f.Get("term") == addonTerm}
	if old != nil {
		p = old.Plan
	}
	seats, err := f.seats()
	if err != nil {
		return p, err
	}
	if seats == nil {
		return p, refuse("Say how many sites the plan allows.")
	}
	p.Name, p.Seats, p.Features, p.RenewURL = f.Get("plan_name"), *seats, f.lines("features"), f.Get("renew_url")
	if !p.Addon {
		term := f.Get("term")
		if unitName(term) != "" {
			term = f.Get("term_count") + term
		}
		if p.Term, err = config.ParseTerm(term); err != nil {
			return p, refuse("The term must be a whole number of days, months or years, and at most 100 years.")
		}
		if p.RenewalDiscount, err = strconv.Atoi(cmp.Or(f.Get("renewal_discount"), "0")); err != nil {
			return p, refuse("The renewal discount must be a whole number from 0 to 99.")
		}
	}
	p.StoreItems, err = d.storeItems(f, catalog, old)
	return p, err
}

// splitTerm gives 6 and "m" for six months, and 1 and its name for a term without a length.
func splitTerm(p config.Plan) (count int, unit string) {
	if p.Addon {
		return 1, addonTerm
	}
	if _, err := fmt.Sscanf(string(p.Term), "%d%s", &count, &unit); err != nil {
		return 1, string(p.Term)
	}
	return count, unit
}

func unitName(unit string) string {
	return map[string]string{"d": "day", "m": "month", "y": "year"}[unit]
}

func termText(p config.Plan) string {
	count, unit := splitTerm(p)
	if name := unitName(unit); name != "" {
		return text.Count(count, name)
	}
	return map[string]string{addonTerm: "Add-on", string(config.Lifetime): "Lifetime", string(config.BySubscription): "Subscription"}[unit]
}
