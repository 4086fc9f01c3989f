package woocommerce

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"keybridge/billing"
	"keybridge/lifecycle"
	"keybridge/models"
)

const firstSourceNote = "woocommerce_source"

// checkSource ignores a staging copy of the shop, which keeps the webhooks and their secret and reuses order ids.
func (s *Store) checkSource(tx *lifecycle.Tx, source string) (reading billing.Reading, err error) {
	if source == "" {
		return reading, nil
	}
	shop := s.settings.URL
	if shop == "" {
		if shop, err = models.KeepFirstNote(tx.DB, firstSourceNote, source); err != nil {
			return reading, err
		}
	}
	if shopOf(source) == shopOf(shop) {
		return reading, nil
	}
	return billing.Ignore("It came from %s, and the store is %s.", source, shop), tx.Raise(lifecycle.Alert{
		Kind: AlertOtherSource, Subject: shopOf(source), Recurs: true,
		Message: fmt.Sprintf("Webhooks from %s are ignored, because the store is %s. If that is a staging copy, delete its "+
			"webhooks. If the store has moved, set KEYBRIDGE_WOO_URL and retry the ignored deliveries.", source, shop),
	})
}

var languagePath = regexp.MustCompile(`/[a-z]{2}([-_][a-z]{2,4})?$`)

// shopOf gives what tells one shop from another. A folder counts, because hosts keep staging
// copies in one, but not the language that a multilingual plugin appends.
func shopOf(address string) string {
	address = strings.ToLower(address)
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" {
		return address
	}
	host := parsed.Host
	if site, err := lifecycle.ParseSite(host, true); err == nil {
		host = site.Host
	}
	return host + languagePath.ReplaceAllString(strings.TrimRight(parsed.Path, "/"), "")
}
