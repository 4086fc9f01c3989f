package woocommerce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"keybridge/lifecycle/alert"
)

// AlertWebhookDisabled is the kind of alert for a webhook that the shop switched off.
const AlertWebhookDisabled = "webhook_disabled"

// WebhookPath is where the shop delivers.
const WebhookPath = "/webhooks/woocommerce"

// The statuses of a webhook. An admin pauses one; the shop disables one that keeps failing.
const (
	webhookActive   = "active"
	webhookDisabled = "disabled"
)

type webhook struct {
	entry
	Name, Status, Topic word
	DeliveryURL         word `json:"delivery_url"`
}

// webhookName holds the installation's address, so that a second installation on the same shop leaves the first one's webhooks alone.
func webhookName(publicURL string) string {
	_, address, _ := strings.Cut(publicURL, "://")
	return "Keybridge (" + address + ")"
}

func (w webhook) deliversTo(address string) bool {
	return strings.EqualFold(string(w.DeliveryURL), address)
}

func (w webhook) belongsTo(publicURL string) bool {
	return w.deliversTo(publicURL+WebhookPath) || string(w.Name) == webhookName(publicURL)
}

func (s *Store) listWebhooks(ctx context.Context) ([]webhook, error) {
	return readAll[webhook](ctx, s.api, "webhooks", url.Values{"status": {"all"}})
}

// saveWebhook changes a webhook, or with the id 0 creates one.
func (s *Store) saveWebhook(ctx context.Context, hook id, fields map[string]string) error {
	request := call{method: http.MethodPut, route: "webhooks/" + hook.String(), body: fields}
	if hook == 0 {
		request.method, request.route = http.MethodPost, "webhooks"
	}
	var saved webhook
	_, err := s.api.do(ctx, request, &saved)
	if err == nil && saved.Status != webhookActive {
		return fmt.Errorf("%s %s: the shop did not answer with an active webhook", request.method, request.route)
	}
	return err
}

// neededTopics leaves out those of subscriptions if the shop does not have that extension.
func (s *Store) neededTopics(ctx context.Context) (topics []word, subscriptions bool, err error) {
	topics = []word{"order.created", "order.updated", "order.restored", "customer.updated"}
	if err := s.tryList(ctx, "subscriptions"); isNoRoute(err) {
		return topics, false, s.Probe(ctx)
	} else if err != nil {
		return nil, false, err
	}
	return append(topics, "subscription.created", "subscription.updated", "subscription.switched", "subscription.deleted"), true, nil
}

// RepairWebhooks turns on this installation's webhooks that the shop has disabled, and gives an alert for each.
func (s *Store) RepairWebhooks(ctx context.Context, publicURL string) (alerts []alert.Alert, err error) {
	hooks, err := s.listWebhooks(ctx)
	for _, hook := range hooks {
		if hook.Status != webhookDisabled || !hook.belongsTo(publicURL) {
			continue
		}
		outcome := "It is on again, and sync reads the orders and subscriptions that it missed"
		if failure := s.saveWebhook(ctx, hook.ID, map[string]string{"status": webhookActive}); failure != nil {
			outcome, err = fmt.Sprintf("It could not be turned on again (%s)", failure), errors.Join(err, failure)
		}
		alerts = append(alerts, alert.Alert{
			Kind: AlertWebhookDisabled, Subject: hook.ID.String(), Recurs: true,
			Message: fmt.Sprintf("WooCommerce disabled its webhook for %s, as it does when deliveries keep failing. %s. "+
				"Unless Keybridge was down, run keybridge doctor, and keybridge connect woocommerce to renew the secret.",
				cmp.Or(hook.Topic.line(100), "a topic"), outcome),
		})
	}
	return alerts, err
}
