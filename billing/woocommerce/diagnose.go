package woocommerce

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"keybridge/internal/finding"
	"keybridge/lifecycle/catalog"
)

// Diagnose checks the settings against the shop, and changes nothing there.
func (s *Store) Diagnose(ctx context.Context, publicURL string, catalog *catalog.Catalog) []finding.Finding {
	var findings []finding.Finding
	switch {
	case s.settings.WebhookSecret == "" && s.settings.URL == "":
		return []finding.Finding{finding.New(finding.Off, "To sell through WooCommerce, set KEYBRIDGE_WOO_WEBHOOK_SECRET and the shop's REST credentials.")}
	case s.settings.WebhookSecret == "":
		findings = append(findings, finding.New(finding.Failed,
			"Every webhook is refused. Set KEYBRIDGE_WOO_WEBHOOK_SECRET to the output of openssl rand -hex 32, then run keybridge connect woocommerce."))
	default:
		findings = append(findings, finding.New(finding.OK, "The webhook secret is set."))
	}
	if !s.Online() {
		return append(findings, finding.New(finding.Warning, "Without REST credentials a lost webhook costs a license, and refunds of single lines "+
			"go unnoticed. Set KEYBRIDGE_WOO_URL, KEYBRIDGE_WOO_CONSUMER_KEY and KEYBRIDGE_WOO_CONSUMER_SECRET."))
	}
	if err := s.Probe(ctx); err != nil {
		return append(findings, finding.New(finding.Failed, "%s. %s", err, Remedy(err)))
	}
	return slices.Concat(findings, []finding.Finding{s.checkWriting(ctx)}, s.checkWebhooks(ctx, publicURL), s.checkItems(ctx, catalog), s.checkLinks(ctx, catalog))
}

// Remedy says what to do about an error from the shop's API.
func Remedy(err error) string {
	switch r := refusalIn(err); {
	case isNoRoute(err):
		return "Check that WooCommerce is active at KEYBRIDGE_WOO_URL."
	case r.code != "" && (r.status == http.StatusUnauthorized || r.status == http.StatusForbidden):
		return "Check that KEYBRIDGE_WOO_CONSUMER_KEY and KEYBRIDGE_WOO_CONSUMER_SECRET are a Read/Write key of a user who manages the shop, " +
			"and that KEYBRIDGE_WOO_URL is the Site Address in WordPress's settings."
	}
	return "Check KEYBRIDGE_WOO_URL, and that no firewall or maintenance page keeps this server from the shop's REST API."
}

func (s *Store) checkWriting(ctx context.Context) finding.Finding {
	if err := s.tryWriting(ctx); err != nil {
		return finding.New(finding.Warning, "The REST key can read, but a write failed, so order notes and repairs of webhooks may fail too: %s. "+
			"Give the key the permission Read/Write.", err)
	}
	return finding.New(finding.OK, "%s takes the REST key, for reading and writing.", s.settings.URL)
}

func (s *Store) checkWebhooks(ctx context.Context, publicURL string) (findings []finding.Finding) {
	topics, _, err := s.neededTopics(ctx)
	var hooks []webhook
	if err == nil {
		hooks, err = s.listWebhooks(ctx)
	}
	if err != nil {
		return []finding.Finding{finding.New(finding.Failed, "The webhooks cannot be checked: %s. %s", err, Remedy(err))}
	}
	hooks = slices.DeleteFunc(hooks, func(hook webhook) bool { return !hook.belongsTo(publicURL) })
	address := agreedURL(hooks, publicURL)
	if address == "" {
		address = publicURL + WebhookPath
	}
	var faults []string
	for _, topic := range topics {
		state := "missing"
		for _, hook := range hooks {
			if hook.Topic == topic && hook.deliversTo(address) && state != webhookActive {
				state = hook.Status.line(40)
			}
		}
		if state != webhookActive {
			faults = append(faults, fmt.Sprintf("%s is %s", topic, state))
		}
	}
	if len(faults) > 0 {
		return []finding.Finding{finding.New(finding.Failed, "Of the webhooks to %s, %s. Run keybridge connect woocommerce.", address, strings.Join(faults, ", "))}
	}
	findings = append(findings, finding.New(finding.OK, "All %d webhooks are active, and go to %s.", len(topics), word(address).line(200)))
	if obstacle := obstacleTo(address); obstacle != "" {
		findings = append(findings, finding.New(finding.Warning, "%s", obstacle))
	}
	return findings
}

// obstacleTo says why WordPress would not deliver to an address, if it can tell.
func obstacleTo(deliveryURL string) string {
	address, err := url.Parse(deliveryURL)
	if err != nil {
		return ""
	}
	ip, _ := netip.ParseAddr(address.Hostname())
	isLocal := address.Hostname() == "localhost" || ip.IsLoopback() || ip.IsPrivate() || ip.IsUnspecified()
	isAllowedPort := slices.Contains([]string{"", "80", "443", "8080"}, address.Port())
	if isLocal || !isAllowedPort {
		return fmt.Sprintf("WordPress delivers only to public addresses, on ports 80, 443 and 8080. Unless the shop has been told to allow %s, "+
			"set KEYBRIDGE_URL to the public address and run keybridge connect woocommerce.", address.Host)
	}
	return ""
}
