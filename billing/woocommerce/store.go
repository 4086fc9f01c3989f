// Package woocommerce turns what a WooCommerce store sends into facts, and calls its REST API.
package woocommerce

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// Store is the one WooCommerce shop that an installation serves.
type Store struct {
	settings config.Woo
	api      *client
}

// New makes a Store.
func New(settings config.Woo) *Store {
	return &Store{settings: settings, api: newClient(settings)}
}

// Name is the store's name in routes, refs and the catalog.
func (*Store) Name() string {
	return catalog.WooCommerce
}

const title = "WooCommerce"

// Wording is the store's part in messages.
func (*Store) Wording() rules.Wording {
	return rules.Wording{Title: title, UnknownStatusAdvice: "If that status means paid, add it to KEYBRIDGE_WOO_PAID_STATUSES and retry the delivery."}
}

// PageOf gives an order's page in the shop's admin, or "" if the shop's address is unknown or its id is now another order's.
func (*Store) PageOf(order fact.Ref, _, shop string) string {
	if shop == "" || order.IsRetired() {
		return ""
	}
	_, _, id := order.Parts()
	return shop + "/wp-admin/post.php?post=" + url.QueryEscape(id) + "&action=edit"
}

// RefusalStatus is the answer to a delivery that does not verify.
func (*Store) RefusalStatus() int {
	return http.StatusUnauthorized
}

// Online reports whether there are REST credentials.
func (s *Store) Online() bool {
	return s.settings.ConsumerKey != ""
}

var ping = regexp.MustCompile(`^webhook_id=\d+$`)

// Verify checks a delivery's signature.
func (s *Store) Verify(header http.Header, body []byte) (billing.Envelope, error) {
	signature := header.Get("X-WC-Webhook-Signature")
	switch {
	case s.settings.WebhookSecret == "":
		return billing.Envelope{}, errors.New("WooCommerce webhooks are off; set KEYBRIDGE_WOO_WEBHOOK_SECRET")
	case signature == "" && ping.Match(body):
		return billing.Envelope{Ping: true}, nil
	}
	for _, secret := range []string{s.settings.WebhookSecret, s.settings.WebhookSecretPrevious} {
		// WooCommerce decodes entities in a secret before it signs with it.
		for _, key := range []string{secret, decodeEntities(secret)} {
			if key != "" && hmac.Equal([]byte(signature), []byte(Sign(key, body))) {
				return billing.Envelope{Topic: header.Get("X-WC-Webhook-Topic"), Source: header.Get("X-WC-Webhook-Source")}, nil
			}
		}
	}
	return billing.Envelope{}, errors.New("the signature is missing or wrong; the webhook's secret must equal KEYBRIDGE_WOO_WEBHOOK_SECRET")
}

// Sign gives the signature that a store sends with a body.
func Sign(secret string, body []byte) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write(body)
	return base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

// entities are the only ones that WordPress writes. A full HTML decoder would turn "Smith&notary" into "Smith¬ary".
var entities = strings.NewReplacer(
	"&amp;", "&", "&lt;", "<", "&gt;", ">", "&quot;", `"`,
	"&#38;", "&", "&#038;", "&", "&#x26;", "&", "&#60;", "<", "&#060;", "<", "&#62;", ">", "&#062;", ">",
	"&#34;", `"`, "&#034;", `"`, "&#x22;", `"`, "&#39;", "'", "&#039;", "'", "&#x27;", "'",
)

func decodeEntities(s string) string {
	return entities.Replace(s)
}
