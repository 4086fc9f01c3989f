package portal_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"keybridge/lifecycle/catalog"
	"keybridge/test/testkit"
)

const offersCatalog = `
products:
  - slug: acme-seo
    repeat_purchase: %s
    plans:
      - { slug: personal, seats: 1, term: 1y, woocommerce: [15], renew_url: "%[2]s" }
      - { slug: business, seats: 5, term: 1y, woocommerce: [16], renew_url: "%[2]s" }
      - { slug: agency, seats: unlimited, term: lifetime, woocommerce: [17] }
      - { slug: forever, seats: 2, term: lifetime, woocommerce: [902] }
      - { slug: club, seats: 1, term: subscription, woocommerce: [903], renew_url: "%[2]s" }
      - { slug: unsold, seats: 50, term: 1y }
      - { slug: extra, addon: true, seats: 2, woocommerce: [901] }
`

const (
	personal, business, agency, forever, club, extra = 15, 16, 17, 902, 903, 901

	paymentLink = "https://buy.stripe.com/test?client_reference_id={license}"
)

type seller struct{ *testkit.Server }

func selling(t *testing.T, env map[string]string) seller {
	s := seller{testkit.On(t, env, "WOO_URL=https://shop.example.com")}
	s.sells("extend", "")
	return s
}

func (s seller) sells(repeatPurchase, renewURL string) {
	s.ApplyCatalog(strings.ReplaceAll(fmt.Sprintf(offersCatalog, repeatPurchase, renewURL), `, renew_url: ""`, ""))
}

var offerLabel = regexp.MustCompile(`aria-label="(?:Upgrade to|Buy) (\w+)"`)

// offers checks which plans the portal offers, on all of the buyer's licenses.
func (s seller) offers(want ...string) testkit.Page {
	s.T.Helper()
	page := s.SignInCustomer(buyer).Get("/portal")
	var got []string
	for _, label := range offerLabel.FindAllSubmatch(page.Body, -1) {
		got = append(got, string(label[1]))
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		s.T.Errorf("the portal offers %v, want %v", got, want)
	}
	return page
}

func TestThePortalOffersWhatBillingWouldDo(t *testing.T) {
	order := testkit.Order
	testkit.ScenariosIn(t, map[string]func(seller){
		"larger plans and add-ons go to the same key": func(s seller) {
			s.Send(order(1, day(0), personal))
			s.offers("Business", "Agency", "Forever", "Extra").Has("add-to-cart=16&amp;quantity=1&amp;keybridge_license=kb_", "same account or e-mail address")
			s.Send(order(2, day(0), business), order(3, day(0), extra))
			s.offers("Agency", "Extra").Has("0 of 7")
			s.Send(order(4, day(0), agency))
			s.offers().Lacks("Upgrade", "More sites", "Renew")
			if n := len(s.AllLicenses()); n != 1 {
				s.T.Errorf("there are %d licenses", n)
			}
		},
		"a lifetime license upgrades only to a lifetime plan": func(s seller) {
			s.Send(order(1, day(0), forever))
			s.offers("Agency", "Extra")
		},
		"a plan has to be larger than the whole quantity": func(s seller) {
			s.sells("extend", paymentLink)
			three := order(1, day(0), personal)
			three.Lines[0].Quantity = 3
			s.Send(three)
			s.offers("Business", "Agency", "Extra").Has("a quantity of 3")
		},
		"a running subscription is changed on its own page": func(s seller) {
			s.sells("extend", paymentLink)
			subscription := order(1, day(0), club).Subscribe()
			s.Send(subscription)
			s.offers("Extra").Has("Manage subscription")
			s.Send(subscription.Cancel(day(1)))
			s.offers("Extra").Lacks("buy.stripe.com")
		},
		"a free plugin's subscription runs while its license validates": func(s seller) {
			first := order(1, day(0), personal).Body(s.T)
			first["meta_data"] = []testkit.Object{{"key": "wps_sfw_order_has_subscription", "value": "yes"}, {"key": "wps_subscription_id", "value": "2"}}
			s.Deliver("order.updated", first)
			s.SetClock(day(350))
			s.offers("Extra").Lacks("add-to-cart=15")
			s.SetClock(day(400))
			s.offers("Business", "Agency", "Forever").Has("add-to-cart=15")
		},
		"with repeat_purchase: new, the shop neither renews nor upgrades": func(s seller) {
			s.sells("new", "")
			s.Send(order(1, day(0), personal))
			s.SetClock(day(350))
			s.offers("Extra").Has("gives you a new key").Lacks("Renew", "60 days")
		},
		"a link that names the license renews and upgrades at any time": func(s seller) {
			s.sells("new", paymentLink)
			s.Send(order(1, day(0), personal))
			s.offers("Business", "Extra").Has(">Renew<", "client_reference_id=kb_").Lacks("second key", "new key")
		},
		"the shop saves no reference, even from a plan's own link": func(s seller) {
			s.sells("extend", "https://shop.example.com/renew/?keybridge_license={license}")
			s.Send(order(1, day(0), personal))
			s.offers("Business", "Agency", "Forever", "Extra").Has("second key")
		},
		"with the shop plugin, every link names its license": func(s seller) {
			s.Must(s.Licenses.SetStorefront(s.T.Context(), catalog.Storefront{Shop: s.Settings.Woo.URL, Plugin: true}))
			s.Send(order(1, day(0), personal), order(2, day(0), personal))
			s.offers("Business", "Agency", "Forever", "Extra", "Business", "Agency", "Forever", "Extra").
				Has(">Renew<", "you pay the difference").Lacks("second key", "same account or e-mail address", "full price")
		},
		"of two keys, only a link that names one is sure to reach it": func(s seller) {
			s.Send(order(1, day(0), personal), order(2, day(0), personal))
			s.offers()
			s.sells("extend", paymentLink)
			s.offers("Business", "Business").Lacks("same account or e-mail address")
		},
		"nothing is offered while an admin has set the seats, or suspended the license": func(s seller) {
			s.Send(order(1, day(0), personal))
			s.Edit(1, testkit.Object{"status": "suspended"}).Want(http.StatusOK)
			s.offers().Lacks("add-to-cart")
			s.Edit(1, testkit.Object{"status": "active", "seats": 9}).Want(http.StatusOK)
			s.offers().Has("add-to-cart=15")
		},
	}, selling)
}
