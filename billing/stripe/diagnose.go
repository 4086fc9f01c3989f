package stripe

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"keybridge/internal/finding"
	"keybridge/lifecycle/catalog"
)

// Diagnose checks the settings against the account.
func (s *Store) Diagnose(ctx context.Context, publicURL string, catalog *catalog.Catalog) []finding.Finding {
	if s.settings.WebhookSecret == "" && !s.Online() {
		return []finding.Finding{finding.New(finding.Off, "KEYBRIDGE_STRIPE_WEBHOOK_SECRET is not set.")}
	}
	findings := []finding.Finding{s.CheckSecret()}
	if !s.Online() {
		return append(findings, finding.New(finding.Warning,
			"Without KEYBRIDGE_STRIPE_API_KEY one-off purchases get no license, a lost event stays lost, and test-mode events count as real."))
	}
	key := s.CheckKey(ctx)
	if findings = append(findings, key); key.Level == finding.Failed {
		return findings
	}
	return append(findings, s.checkEndpoint(ctx, publicURL+"/webhooks/stripe"), s.checkPrices(ctx, catalog))
}

// CheckSecret says what can be told of the signing secret.
func (s *Store) CheckSecret() finding.Finding {
	switch {
	case s.settings.WebhookSecret == "":
		return finding.New(finding.Failed, "Every event is refused. Set KEYBRIDGE_STRIPE_WEBHOOK_SECRET to the endpoint's signing secret.")
	case !strings.HasPrefix(s.settings.WebhookSecret, "whsec_"):
		return finding.New(finding.Warning, "KEYBRIDGE_STRIPE_WEBHOOK_SECRET does not start with whsec_, as an endpoint's signing secret does.")
	}
	return finding.New(finding.OK, "The signing secret is set. Only a delivery can show that it is the right one.")
}

// CheckKey reads each kind of record with the API key.
func (s *Store) CheckKey(ctx context.Context) finding.Finding {
	var denied []string
	for _, path := range []string{"events", "checkout/sessions", "subscriptions", "invoices", "customers", "charges", "refunds", "disputes"} {
		switch _, err := s.page(ctx, path, url.Values{"limit": {"1"}}, ""); {
		case refused(err, http.StatusForbidden):
			denied = append(denied, path)
		case err != nil:
			return finding.New(finding.Failed, "The API key does not work: %s. Check KEYBRIDGE_STRIPE_API_KEY.", err)
		}
	}
	mode := cmp.Or(s.mode(), "an unknown")
	if denied != nil {
		return finding.New(finding.Warning, "The API key (%s mode) may not read %s, so work that needs them waits. Give it read access.",
			mode, strings.Join(denied, ", "))
	}
	if mode == testMode {
		return finding.New(finding.OK, "The API key works, in test mode, so live events are ignored.")
	}
	return finding.New(finding.OK, "The API key works, in %s mode.", mode)
}

func (s *Store) checkEndpoint(ctx context.Context, address string) finding.Finding {
	type endpoint struct {
		URL    string
		Status string
		Events []string `json:"enabled_events"`
	}
	endpoints, err := listAll[endpoint](ctx, s, "webhook_endpoints")
	if err != nil {
		return unchecked("webhook endpoints", err)
	}
	endpoints = slices.DeleteFunc(endpoints, func(e endpoint) bool { return strings.TrimSuffix(e.URL, "/") != address })
	missing, enabled := Events(), false
	for _, e := range endpoints {
		if e.Status != "disabled" {
			enabled = true
			missing = slices.DeleteFunc(missing, func(event string) bool { return slices.Contains(e.Events, event) || slices.Contains(e.Events, "*") })
		}
	}
	switch {
	case len(endpoints) == 0:
		return finding.New(finding.Failed, "No endpoint sends to %s. Add one in Stripe, with the events %s.", address, strings.Join(missing, ", "))
	case !enabled:
		return finding.New(finding.Failed, "The endpoint for %s is disabled. Enable it in Stripe.", address)
	case slices.ContainsFunc(missing, func(event string) bool { return slices.Contains(neededEvents(), event) }):
		return finding.New(finding.Failed, "The endpoint does not send %s. Add them in Stripe.", strings.Join(missing, ", "))
	case len(missing) > 0:
		return finding.New(finding.Warning, "The endpoint does not send %s, so that news has to wait for the API. Add them in Stripe.", strings.Join(missing, ", "))
	}
	return finding.New(finding.OK, "The endpoint for %s sends every event that is needed.", address)
}

func (s *Store) checkPrices(ctx context.Context, current *catalog.Catalog) finding.Finding {
	var missing []string
	prices := slices.DeleteFunc(current.Items(), func(item catalog.StoreItem) bool { return item.Store != catalog.Stripe })
	for _, price := range prices {
		collection := "prices"
		if strings.HasPrefix(price.ID, "prod_") {
			collection = "products"
		}
		switch _, err := s.get(ctx, pathOf(collection, id(price.ID)), nil); {
		case refused(err, http.StatusNotFound):
			missing = append(missing, price.ID)
		case err != nil:
			return unchecked(collection, err)
		}
	}
	slices.Sort(missing)
	switch {
	case len(prices) == 0:
		return finding.New(finding.Warning, "No plan names a Stripe price, so no payment there gets a license. Add price ids to the catalog.")
	case missing != nil:
		return finding.New(finding.Warning, "The catalog names prices or products that the account lacks: %s. Test mode and live mode have different ids.", strings.Join(missing, ", "))
	}
	return finding.New(finding.OK, "The account has every price that the catalog names.")
}

// unchecked is for what only the doctor reads, and a restricted key need not.
func unchecked(what string, err error) finding.Finding {
	if refused(err, http.StatusForbidden) {
		return finding.New(finding.Warning, "The API key may not read %s, so they were not checked.", what)
	}
	return finding.New(finding.Failed, "The %s cannot be checked: %s.", what, err)
}
