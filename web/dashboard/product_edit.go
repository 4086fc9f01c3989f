package dashboard

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

type productPage struct {
	listedProduct // has no product while one is being added
	Form          form
	Includable    []*catalog.Product
}

func productPageOf(catalog *catalog.Catalog, product *catalog.Product, f form) productPage {
	view := productPage{Form: f}
	if product != nil {
		view.listedProduct = listed(product)
	}
	for _, other := range catalog.Products {
		if other != product && len(other.Includes) == 0 {
			view.Includable = append(view.Includable, other)
		}
	}
	return view
}

func (d *dashboard) showProduct(c *gin.Context) error {
	catalog, product, err := d.product(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "product", productPageOf(catalog, product, productForm(product.Product)))
}

func (d *dashboard) saveProduct(c *gin.Context) error {
	catalog, product, err := d.product(c)
	if err != nil {
		return err
	}
	typed := form(c.Request.PostForm)
	defined, err := typed.product(product.Definition()) // so what the form does not show is kept
	if err == nil {
		q := question{Title: "Take products out of " + product.Name + "?", Button: "Save the product", Back: productRoute(product.ID)}
		if asked, err := d.askFirst(c, q, func() (license.Lockout, error) { return d.foreseeProduct(c.Request.Context(), defined) }); asked {
			return err
		}
		_, err = d.applyProduct(c.Request.Context(), defined)
	}
	if err != nil {
		return d.pages.ShowRefusal(c, "product", productPageOf(catalog, product, typed), err)
	}
	d.Site.Done(c, productRoute(product.ID), "The product is saved.")
	return nil
}

func productForm(p config.Product) form {
	f := form{
		"name": {p.Name}, "type": {p.Type}, "key_prefix": {p.KeyPrefix}, "trial_days": {fmt.Sprint(p.TrialDays)},
		"staging_hosts": {strings.Join(p.StagingHosts, ", ")}, "repeat_purchase": {p.RepeatPurchase}, "quantity": {p.Quantity},
		"includes": p.Includes,
	}
	f.check("free_staging", p.FreeStaging)
	f.check("fingerprint", p.Fingerprint)
	f.set("reminder_days", reminderDaysText(p.ReminderDays))
	if p.EDDItemID != 0 {
		f.set("edd_item_id", fmt.Sprint(p.EDDItemID))
	}
	return f
}

// product gives p with the form's fields in it.
func (f form) product(p config.Product) (config.Product, error) {
	p.Name, p.Type, p.KeyPrefix = f.Get("name"), f.Get("type"), strings.ToUpper(f.Get("key_prefix"))
	p.FreeStaging, p.StagingHosts, p.Fingerprint = f.Checked("free_staging"), f.words("staging_hosts"), f.Checked("fingerprint")
	p.RepeatPurchase, p.Quantity, p.Includes = f.Get("repeat_purchase"), f.Get("quantity"), f["includes"]
	days, err := f.number("trial_days", "The number of trial days")
	if err != nil {
		return p, err
	}
	p.TrialDays = int(days)
	if p.ReminderDays, err = f.reminderDays(); err != nil {
		return p, err
	}
	p.EDDItemID, err = f.number("edd_item_id", "The EDD item id")
	return p, err
}

func reminderDaysText(days config.ReminderDays) string {
	if days != nil && len(days) == 0 {
		return "none"
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(days), "[]"), " ", ", ")
}

// reminderDays gives nil for an empty field.
func (f form) reminderDays() (days config.ReminderDays, err error) {
	if strings.EqualFold(f.Get("reminder_days"), "none") {
		return config.ReminderDays{}, nil
	}
	for _, word := range f.words("reminder_days") {
		n, err := strconv.Atoi(word)
		if err != nil {
			return nil, refuse("The reminder days must be numbers, such as 30, 7, or the word none.")
		}
		days = append(days, n)
	}
	return days, nil
}
