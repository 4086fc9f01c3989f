package woocommerce

import (
	"encoding/json"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"keybridge/billing"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/license"
)

func (s *Store) isOwnSource(delivery billing.Delivery) bool {
	return delivery.Source == delivery.Shop || s.isHostOf(delivery.Shop, delivery.Source)
}

// IsShop tells the shop's own address from that of a copy.
func (s *Store) IsShop(address string) bool {
	return s.settings.URL != "" && s.isHostOf(s.settings.URL, address)
}

func (s *Store) isHostOf(shop, address string) bool {
	isSame := func(known string) bool { return shopOf(known) == shopOf(address) }
	return isSame(shop) || slices.ContainsFunc(s.settings.Aliases, isSame)
}

// readHint takes from another host's delivery only which record to read from the shop.
// That host may be the shop in another language, or a staging copy.
func readHint(delivery billing.Delivery, kind string, rawID json.RawMessage) billing.Reading {
	var record id
	if decode(rawID, &record) != nil || record == 0 {
		return billing.Ignore("It came from %s, and names no record.", delivery.Source)
	}
	return billing.Reading{Hint: record.ref(kind)}
}

// ignoreCopy is for a staging copy of the shop, which keeps the webhooks and their secret and reuses order ids.
func ignoreCopy(delivery billing.Delivery) billing.Reading {
	return billing.Ignore("It came from %s, and the shop is %s.", delivery.Source, delivery.Shop).With(alert.Alert{
		Kind: AlertOtherSource, Subject: shopOf(delivery.Source), Recurs: true,
		Message: fmt.Sprintf("Webhooks from %s are ignored, because the shop is %s. If that is a staging copy, delete its "+
			"webhooks. If it is the shop in another language, add it to KEYBRIDGE_WOO_ALIASES; if the shop has moved, "+
			"set KEYBRIDGE_WOO_URL. Then retry the ignored deliveries.", delivery.Source, delivery.Shop),
	})
}

// shopOf gives what tells one shop from another. A folder counts, because hosts keep staging
// copies in one, but not the language that a multilingual plugin appends.
func shopOf(address string) string {
	address = strings.ToLower(address)
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" {
		return address
	}
	host := parsed.Host
	if site, err := license.ParseSite(host, true); err == nil {
		host = site.Host
	}
	folder := strings.TrimRight(parsed.Path, "/")
	if above, last := path.Split(folder); isLanguage(last) {
		folder = strings.TrimRight(above, "/")
	}
	return host + folder
}

// isLanguage knows "de" and "pt-br". Codes of three letters are left out, because "dev", "new" and "old" are among them.
func isLanguage(name string) bool {
	code, _, _ := strings.Cut(strings.ReplaceAll(name, "_", "-"), "-")
	tag, err := language.Parse(name)
	base, _ := tag.Base()
	hasTwoLetterCode := err == nil && len(code) == 2 && base.String() == code
	hasUsualEnding := len(name) <= len("zh-hans") && !strings.HasSuffix(name, "dev")
	return hasTwoLetterCode && hasUsualEnding
}
