package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/web/page"
)

const erased = "The customer's personal data is erased. Their licenses keep working."

func (d *dashboard) addNote(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	_, refusal := d.Licenses.AddNote(c.Request.Context(), cause(c), id, c.PostForm("text"))
	if refusal == nil {
		d.Site.Done(c, customerRoute(id), "The note is saved.")
		return nil
	}
	c.Request.URL.Path = customerRoute(id) // to which the lists' links lead
	view, err := d.customerPage(c)
	if err != nil {
		return err
	}
	view.Draft = c.PostForm("text")
	return d.pages.ShowRefusal(c, "customer", view, refusal)
}

func (d *dashboard) removeNote(c *gin.Context) error {
	found, err := d.customer(c)
	if err != nil {
		return err
	}
	noteID, err := page.ID(c, "note")
	if err != nil {
		return err
	}
	_, err = d.Licenses.RemoveNote(c.Request.Context(), found.Person, noteID)
	return d.Site.Back(c, customerRoute(found.ID), "The note is deleted.", err)
}

func (d *dashboard) eraseCustomer(c *gin.Context) error {
	found, err := d.customer(c)
	if err != nil {
		return err
	}
	if err = unconfirmed(); form(c.Request.PostForm).Checked("confirm") {
		err = d.EraseCustomer(c.Request.Context(), cause(c), found.ID)
	}
	return d.Site.Back(c, customerRoute(found.ID), erased, err)
}
