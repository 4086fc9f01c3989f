package woocommerce

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"slices"

	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
)

const (
	maxLinksTried = 10 // each has the shop build a page or three, and the doctor has a minute
	maxRedirects  = 5
)

// checkLinks opens the links that customers get now. That leaves nothing in the shop but a visitor's cart.
func (s *Store) checkLinks(ctx context.Context, current *catalog.Catalog) (findings []finding.Finding) {
	links := defaultLinks(current)
	if len(links) == 0 {
		return nil
	}
	if front := current.Storefront; !front.CheckoutLink && front.Checkout == "" {
		findings = append(findings, finding.New(finding.Warning, "The shop's checkout page is not known, so renewal links fill the cart and show the home page. "+
			"Run keybridge sync. If that does not help, let the REST key read settings/advanced, or give each plan a renew_url."))
	}
	tried := links[:min(len(links), maxLinksTried)]
	var broken []string
	for _, link := range tried {
		if err := s.open(ctx, link); err != nil {
			broken = append(broken, fmt.Sprintf("%s (%s)", link, err))
		}
	}
	if len(broken) > 0 {
		return append(findings, finding.New(finding.Warning, "These links for customers do not open: %s. "+
			"Run keybridge sync. If that does not help, try them in a browser, and give their plans a renew_url.", someOf(broken)))
	}
	return append(findings, finding.New(finding.OK, "Links into the shop open: %d of %d tried, such as %s.", len(tried), len(links), tried[0]))
}

// defaultLinks lists a subscription's page, if the shop sells any, and then the link to buy each plan that has none of its own.
func defaultLinks(current *catalog.Catalog) []string {
	var manage, buy []string
	for _, product := range current.Products {
		for _, plan := range product.Plans {
			if plan.Term == config.BySubscription && len(plan.WooCommerce) > 0 {
				manage = []string{plan.SubscriptionURL("1")}
			}
			if plan.RenewURL == "" && plan.IsForSale() {
				buy = append(buy, plan.BuyURL(1, ""))
			}
		}
	}
	return slices.Concat(manage, buy)
}

// open follows a link as a new visitor would, as far as it stays in the shop.
func (s *Store) open(ctx context.Context, link string) error {
	jar, err := cookiejar.New(nil)
	if err != nil {
		return err
	}
	for range maxRedirects {
		page, err := s.visit(ctx, link, jar)
		switch refusal := cartErrorIn(page.next); {
		case err != nil:
			return err
		case page.status == http.StatusOK:
			return nil
		case page.next == "":
			return fmt.Errorf("the shop answered %d", page.status)
		case refusal != "":
			return fmt.Errorf("the cart says %q", text.Line(refusal, 200))
		case !s.isOnShop(page.next):
			return fmt.Errorf("it leaves the shop for %s", text.Line(page.next, 200))
		}
		link = page.next
	}
	return errors.New("it redirects too often")
}
