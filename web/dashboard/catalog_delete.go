package dashboard

import (
	"fmt"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
)

type deletePage struct {
	lifecycle.Deletion
	Name        string
	Back, After string // the routes for leaving it, and for when it is gone
	Refusal     string
}

// deletePage is about the plan in the path, or without one about the product.
func (d *dashboard) deletePage(c *gin.Context) (deletePage, error) {
	_, at, err := d.planPage(c)
	if err != nil {
		return deletePage{}, err
	}
	view := deletePage{Deletion: lifecycle.Deletion{Product: at.Product.Slug}, Name: at.Product.Name, Back: productRoute(at.Product.ID), After: productsRoute}
	if at.Plan != nil {
		view.Plan, view.Name = at.Plan.Slug, "the plan "+at.Plan.Name
		view.Back, view.After = fmt.Sprint(view.Back, "/plans/", at.Plan.ID), view.Back
	}
	return view, nil
}

func (d *dashboard) previewDeletion(c *gin.Context) error {
	view, err := d.deletePage(c)
	if err != nil {
		return err
	}
	if err := d.Licenses.ForeseeDeletion(c.Request.Context(), view.Deletion); license.CodeOf(err) == license.CodeConflict {
		view.Refusal = err.Error()
	} else if err != nil {
		return err
	}
	return d.pages.Show(c, "delete", view)
}

func (d *dashboard) deleteFromCatalog(c *gin.Context) error {
	view, err := d.deletePage(c)
	if err != nil {
		return err
	}
	// A delivery that is still unread may be the first sale.
	if err := d.Inbox.Drain(c.Request.Context()); err != nil {
		return err
	}
	if err := d.Licenses.Delete(c.Request.Context(), view.Deletion); err != nil {
		return d.Site.Back(c, view.Back, "", err)
	}
	d.Site.Done(c, view.After, "You have deleted "+view.Name+".")
	return nil
}
