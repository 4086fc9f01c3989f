package woocommerce

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// Connect leaves the shop with one active webhook for each topic, with the present secret, and reports each step.
// Without a deliveryURL it keeps the one that it was given before, or else uses the public address. It returns the one that it used.
func (s *Store) Connect(ctx context.Context, publicURL, deliveryURL string, report func(line string)) (string, error) {
	topics, subscriptions, err := s.neededTopics(ctx)
	if err != nil {
		return "", err
	}
	hooks, err := s.listWebhooks(ctx)
	if err != nil {
		return "", err
	}
	deliveryURL = cmp.Or(deliveryURL, agreedURL(hooks, publicURL), publicURL+WebhookPath)
	report(fmt.Sprintf("Webhooks from %s to %s:", s.settings.URL, deliveryURL))

	ours := map[word][]webhook{}
	var elsewhere []string
	for _, hook := range hooks {
		if hook.belongsTo(publicURL) || hook.deliversTo(deliveryURL) {
			ours[hook.Topic] = append(ours[hook.Topic], hook)
		} else if address := hook.DeliveryURL.line(200); strings.HasSuffix(address, WebhookPath) && !slices.Contains(elsewhere, address) {
			elsewhere = append(elsewhere, address)
		}
	}
	for _, topic := range topics {
		outcome, err := s.connectTopic(ctx, topic, ours[topic], webhookName(publicURL), deliveryURL)
		if err != nil {
			return "", err
		}
		report(fmt.Sprintf("  %-22s %s", topic, outcome))
	}
	if !subscriptions {
		report("The shop does not have WooCommerce Subscriptions. If you add it, run this again.")
	}
	for _, address := range elsewhere {
		report(fmt.Sprintf("Other webhooks go to %s. If Keybridge has moved from there, delete them in the shop.", address))
	}
	if obstacle := obstacleTo(deliveryURL); obstacle != "" {
		report(obstacle)
	}
	return deliveryURL, nil
}

// agreedURL is the delivery URL of the installation's webhooks, if they all have the same.
func agreedURL(hooks []webhook, publicURL string) (address string) {
	for _, hook := range hooks {
		if !hook.belongsTo(publicURL) {
			continue
		}
		if address != "" && !hook.deliversTo(address) || !strings.HasSuffix(string(hook.DeliveryURL), WebhookPath) {
			return ""
		}
		address = string(hook.DeliveryURL)
	}
	return address
}

// connectTopic always writes the secret, because the shop does not show it.
func (s *Store) connectTopic(ctx context.Context, topic word, existing []webhook, name, deliveryURL string) (outcome string, err error) {
	fields := map[string]string{"name": name, "topic": string(topic), "delivery_url": deliveryURL, "secret": s.settings.WebhookSecret, "status": webhookActive}
	if len(existing) == 0 {
		return "created", s.saveWebhook(ctx, 0, fields)
	}
	// One that was made here is known to use API v3, which the shop does not show either.
	i := max(0, slices.IndexFunc(existing, func(hook webhook) bool { return string(hook.Name) == name }))
	kept := existing[i]
	if err := s.saveWebhook(ctx, kept.ID, fields); err != nil {
		return "", err
	}
	outcome = "kept, with the present secret"
	if kept.Status != webhookActive {
		outcome += "; it was " + kept.Status.line(40)
	}
	if !kept.deliversTo(deliveryURL) {
		outcome += "; it went to " + kept.DeliveryURL.line(200)
	}
	for _, double := range slices.Delete(existing, i, i+1) {
		request := call{method: http.MethodDelete, route: "webhooks/" + double.ID.String(), query: url.Values{"force": {"true"}}}
		if _, err := s.api.do(ctx, request, new(entry)); err != nil && !isGone(err) {
			return "", err
		}
		outcome += "; deleted its duplicate " + double.ID.String()
	}
	return outcome, nil
}
