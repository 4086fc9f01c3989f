package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/models"
	"keybridge/notify/outgoing"
	"keybridge/web/page"
)

type endpointPage struct {
	outgoing.Endpoint
	Form       form
	EventTypes []string
	Messages   paged[models.WebhookMessage]
}

func (d *dashboard) endpointPage(c *gin.Context) (view endpointPage, err error) {
	id, err := page.ID(c, "id")
	if err != nil {
		return view, err
	}
	if view.Endpoint, err = d.Outgoing.Endpoint(c.Request.Context(), id); err != nil {
		return view, err
	}
	view.Form, view.EventTypes = form{"url": {view.URL}, "types": view.Types}, outgoing.EventTypes()
	view.Form.check("enabled", view.Enabled)
	view.Messages, err = readPaged(c, "messages", sectionSize, func(p models.Page) (models.List[models.WebhookMessage], error) {
		return d.Outgoing.Messages(c.Request.Context(), id, p)
	})
	return view, err
}

func (d *dashboard) showEndpoint(c *gin.Context) error {
	view, err := d.endpointPage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "endpoint", view)
}

func (d *dashboard) saveEndpoint(c *gin.Context) error {
	view, err := d.endpointPage(c)
	if err != nil {
		return err
	}
	view.Form = form(c.Request.PostForm)
	change := outgoing.Change{URL: new(view.Form.Get("url")), Types: new(view.Form["types"]), Enabled: new(view.Form.Checked("enabled"))}
	if _, err := d.Outgoing.Update(c.Request.Context(), view.ID, change); err != nil {
		return d.pages.ShowRefusal(c, "endpoint", view, reword(err))
	}
	d.Site.Done(c, endpointRoute(view.ID), "The endpoint is saved.")
	return nil
}

func (d *dashboard) removeEndpoint(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	if !form(c.Request.PostForm).Checked("confirm") {
		return d.Site.Back(c, endpointRoute(id), "", unconfirmed())
	}
	return d.Site.Back(c, webhooksRoute, "The endpoint is removed.", d.Outgoing.Remove(c.Request.Context(), id))
}
