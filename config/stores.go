package config

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Woo holds the settings of the WooCommerce store.
type Woo struct {
	WebhookSecret         string
	WebhookSecretPrevious string
	// URL has no trailing slash.
	URL string
	// Aliases are the other addresses from which the same shop delivers, each with a scheme.
	Aliases []string
	// PaidStatuses are in lower case and without "wc-", as webhooks spell them.
	PaidStatuses []string
	// The REST credentials are set together with URL, or not at all.
	ConsumerKey, ConsumerSecret string
}

// Stripe holds the settings of the Stripe account.
type Stripe struct {
	WebhookSecret         string
	WebhookSecretPrevious string
	APIKey                string
	// APIURL has no trailing slash.
	APIURL string
}

func (w Woo) check() error {
	credentials := w.ConsumerKey + w.ConsumerSecret
	const pair = "the REST API needs the shop's address, a consumer key and its secret"
	var badURL error
	if w.URL != "" {
		badURL = CheckBaseURL(w.URL)
	}
	return cmp.Or(
		named("WOO_WEBHOOK_SECRET", needed(w.WebhookSecret, w.WebhookSecretPrevious, rolledSecret)),
		named("WOO_URL", cmp.Or(badURL, needed(w.URL, credentials, pair))),
		named("WOO_ALIASES", checkAliases(w.Aliases)),
		named("WOO_CONSUMER_KEY", needed(w.ConsumerKey, credentials, pair)),
		named("WOO_CONSUMER_SECRET", needed(w.ConsumerSecret, credentials, pair)),
		named("WOO_PAID_STATUSES", checkPaidStatuses(w.PaidStatuses)),
	)
}

func (s Stripe) check() error {
	var badKey error
	if strings.HasPrefix(s.APIKey, "pk_") || strings.HasPrefix(s.APIKey, "whsec_") || !fitsHeader(s.APIKey) {
		badKey = errors.New("is not a secret key; use one that starts with sk_ or rk_")
	}
	return cmp.Or(
		named("STRIPE_WEBHOOK_SECRET", needed(s.WebhookSecret, s.WebhookSecretPrevious, rolledSecret)),
		named("STRIPE_API_KEY", badKey),
		named("STRIPE_API_URL", CheckBaseURL(s.APIURL)),
	)
}

const rolledSecret = "the previous secret is, so set it to the secret that the shop or Stripe uses now"

// needed refuses a missing value once another, which depends on it, is set.
func needed(value, other, why string) error {
	if value == "" && other != "" {
		return errors.New("is not set; " + why)
	}
	return nil
}

// shopAddresses lets a bare host stand for its address.
func shopAddresses(written []string) []string {
	addresses := tidyList(written)
	for i, address := range addresses {
		if !strings.Contains(address, "://") {
			addresses[i] = "https://" + address
		}
	}
	return addresses
}

func checkAliases(aliases []string) error {
	for _, alias := range aliases {
		if CheckBaseURL(alias) != nil || strings.ContainsAny(alias, "*; ") {
			return errors.New("holds something other than a host; list the shop's other hosts with commas between them, like de.example.com,example.fr")
		}
	}
	return nil
}

func checkPaidStatuses(statuses []string) error {
	if len(statuses) == 0 {
		return errors.New("names no status; list some, like processing,completed")
	}
	for _, status := range statuses {
		switch status {
		case "pending", "failed", "cancelled", "canceled", "refunded", "trash", "draft", "auto-draft", "checkout-draft":
			return fmt.Errorf("holds %q, which never means paid; remove it", status)
		}
		if !orderStatus.MatchString(status) {
			return fmt.Errorf("holds %s; list the statuses' slugs with commas between them, like processing,completed", quote(status))
		}
	}
	return nil
}
