package dashboard

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/web/page"
)

type customerPage struct {
	query.Customer
	IsAdmin bool
	Draft   string // a note that was refused

	Notes    paged[models.CustomerNote]
	Licenses paged[query.Record]
	Sites    paged[lifecycle.Activation]
	Payments paged[payment]
	Mails    paged[models.SentMail]
}

func customerRoute(id int64) string {
	return fmt.Sprint(customersRoute, "/", id)
}

// customer reads the customer in the path.
func (d *dashboard) customer(c *gin.Context) (query.Customer, error) {
	id, err := page.ID(c, "id")
	if err != nil {
		return query.Customer{}, err
	}
	return d.Query.Customer(c.Request.Context(), id)
}

func (d *dashboard) showCustomer(c *gin.Context) error {
	view, err := d.customerPage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "customer", view)
}

func (d *dashboard) customerPage(c *gin.Context) (view customerPage, err error) {
	if view.Customer, err = d.customer(c); err != nil {
		return view, err
	}
	view.IsAdmin = !isSupport(c)
	var notes, licenses, sites, payments, mails error
	view.Notes, notes = readPaged(c, "notes", sectionSize, about(c, view.Person, d.Query.NotesOn))
	view.Licenses, licenses = readPaged(c, "licenses", sectionSize, about(c, view.Person, d.Query.LicensesOf))
	view.Sites, sites = readPaged(c, "sites", sectionSize, about(c, view.Person, d.Query.SitesOf))
	view.Payments, payments = d.pagedPayments(c, about(c, view.Person, d.Query.PaymentsOf))
	view.Mails, mails = readPaged(c, "mails", sectionSize, about(c, view.Person, d.Query.MailsTo))
	return view, cmp.Or(notes, licenses, sites, payments, mails)
}

// about fits one of a person's lists to readPaged.
func about[Row any](c *gin.Context, person lifecycle.Person, read func(context.Context, lifecycle.Person, models.Page) (models.List[Row], error)) func(models.Page) (models.List[Row], error) {
	return func(p models.Page) (models.List[Row], error) { return read(c.Request.Context(), person, p) }
}
