package demo

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"keybridge/billing/woocommerce"
	"keybridge/cmd/keybridge/app"
)

// client calls the demo's server over HTTP, as the shop, a plugin and an admin would.
type client struct {
	app  *app.App
	http http.Client
}

type object = map[string]any

func (c *client) call(ctx context.Context, method, path string, body object, answer any) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	if data, err = c.send(ctx, method, path, data, c.asAdmin()); err != nil {
		return err
	}
	return json.Unmarshal(data, answer)
}

func (c *client) asAdmin() http.Header {
	return http.Header{"Authorization": {"Bearer " + c.app.Settings.AdminToken}}
}

// deliver posts a signed webhook, and waits until it has had its effect.
func (c *client) deliver(ctx context.Context, topic string, body object) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	header := http.Header{}
	header.Set("X-WC-Webhook-Topic", topic)
	header.Set("X-WC-Webhook-Source", ShopURL+"/")
	header.Set("X-WC-Webhook-Signature", woocommerce.Sign(c.app.Settings.Woo.WebhookSecret, data))
	if _, err := c.send(ctx, http.MethodPost, "/webhooks/woocommerce", data, header); err != nil {
		return err
	}
	return c.app.Inbox.Drain(ctx)
}

func (c *client) send(ctx context.Context, method, path string, body []byte, header http.Header) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.app.Settings.URL+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = header
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "WordPress/6.8")
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, err
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		return nil, fmt.Errorf("%s %s answered %s: %s", method, path, response.Status, data)
	}
	return data, nil
}
