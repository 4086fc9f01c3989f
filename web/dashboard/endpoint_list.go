package dashboard

import (
	"fmt"

	"github.com/gin-gonic/gin"

	"keybridge/notify/outgoing"
)

type endpointsPage struct {
	Endpoints  []outgoing.Endpoint
	Form       form
	EventTypes []string
}

func endpointRoute(id int64) string {
	return fmt.Sprint(webhooksRoute, "/", id)
}

func (d *dashboard) endpointsPage(c *gin.Context) (endpointsPage, error) {
	endpoints, err := d.Outgoing.Endpoints(c.Request.Context())
	return endpointsPage{Endpoints: endpoints, Form: form(c.Request.PostForm), EventTypes: outgoing.EventTypes()}, err
}

func (d *dashboard) listEndpoints(c *gin.Context) error {
	view, err := d.endpointsPage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "endpoints", view)
}

func (d *dashboard) addEndpoint(c *gin.Context) error {
	view, err := d.endpointsPage(c)
	if err != nil {
		return err
	}
	endpoint, err := d.Outgoing.Add(c.Request.Context(), view.Form.Get("url"), view.Form["types"])
	if err != nil {
		return d.pages.ShowRefusal(c, "endpoints", view, reword(err))
	}
	d.Site.Done(c, endpointRoute(endpoint.ID), "The endpoint is added. Give it the secret below, so that it can check signatures.")
	return nil
}
