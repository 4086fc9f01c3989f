package woocommerce

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"keybridge/lifecycle/catalog"
)

// ReadStorefront finds out what links into the shop depend on. What the shop does not tell stays as it was known,
// so the result is of use even with an error. A route that the shop hides is no error.
func (s *Store) ReadStorefront(ctx context.Context, known catalog.Storefront) (catalog.Storefront, error) {
	front := known
	front.Shop = s.settings.URL
	for _, read := range []func(context.Context, *catalog.Storefront) error{s.readCheckoutLink, s.readPages, s.readItems} {
		if err := read(ctx, &front); isUnavailable(err) {
			return front, err
		}
	}
	return front, nil
}

// readCheckoutLink tries the route, since it takes both WooCommerce 10 and pretty permalinks.
// Without products it leads to the cart with an error, which tells it from a plugin that redirects every unknown address.
func (s *Store) readCheckoutLink(ctx context.Context, front *catalog.Storefront) error {
	page, err := s.visit(ctx, s.settings.URL+"/checkout-link/", nil)
	if err == nil && (page.status < 400 || page.status == http.StatusNotFound) {
		front.CheckoutLink = cartErrorIn(page.next) != ""
	}
	return err
}

func (s *Store) readPages(ctx context.Context, front *catalog.Storefront) error {
	var rows []struct{ ID, Value word }
	if _, err := s.api.do(ctx, get("settings/advanced", url.Values{"_fields": {"id,value"}}), &rows); err != nil {
		return err
	}
	settings := map[word]string{}
	for _, row := range rows {
		settings[row.ID] = string(row.Value)
	}
	pageOf := func(setting word) int64 {
		page, _ := strconv.ParseInt(settings[setting], 10, 64) // a page that is not set is "" or -1
		return max(page, 0)
	}
	front.AccountPage = pageOf("woocommerce_myaccount_page_id")
	front.SubscriptionEndpoint = settings["woocommerce_myaccount_view_subscription_endpoint"]
	return s.readCheckout(ctx, pageOf("woocommerce_checkout_page_id"), front)
}

// readCheckout finds the address at which WordPress shows the checkout without a redirect of its own, which is a 301.
// A 302 is WooCommerce sending an empty cart away.
func (s *Store) readCheckout(ctx context.Context, pageID int64, front *catalog.Storefront) error {
	if pageID == 0 {
		front.Checkout = ""
		return nil
	}
	address := catalog.PageURL(s.settings.URL, pageID)
	page, err := s.visit(ctx, address, nil)
	switch {
	case err != nil:
		return err
	case page.status == http.StatusMovedPermanently && s.isOnShop(page.next):
		front.Checkout = page.next
	case page.status == http.StatusMovedPermanently, page.status == http.StatusNotFound:
		front.Checkout = ""
	case page.status < 400:
		front.Checkout = address
	}
	return nil
}

func (s *Store) readItems(ctx context.Context, front *catalog.Storefront) error {
	products, err := s.listProducts(ctx)
	if err != nil {
		return err
	}
	front.ForSale, front.ProductPages = nil, map[int64]string{}
	for _, p := range products {
		for _, item := range append([]product{p}, p.variations...) {
			if p.isPublished() && item.isPublished() {
				front.ForSale = append(front.ForSale, int64(item.ID))
			}
			if !p.needsChoice(item) {
				continue
			}
			page := string(item.Permalink) // a variation's has its other options filled in
			if !s.isOnShop(page) {
				page = s.settings.URL + "/?p=" + p.ID.String()
			}
			front.ProductPages[int64(item.ID)] = page
		}
	}
	slices.Sort(front.ForSale)
	return nil
}

func (s *Store) isOnShop(address string) bool {
	return strings.HasPrefix(address, s.settings.URL+"/")
}

// cartErrorIn gives the message with which /checkout-link/ has sent a visitor to the cart, or "".
func cartErrorIn(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return parsed.Query().Get("wc_error")
}

// visited is the shop's answer to a visitor.
type visited struct {
	status int
	next   string // where it redirects to
}

// visit asks for a page as a visitor does, without credentials. It follows no redirect, and jar may be nil.
func (s *Store) visit(ctx context.Context, address string, jar http.CookieJar) (visited, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return visited{}, err
	}
	request.Header.Set("User-Agent", "Keybridge")
	browser := *s.api.http
	browser.Jar = jar
	response, err := browser.Do(request)
	if err != nil {
		return visited{}, fmt.Errorf("%s does not answer: %w", s.settings.URL, errors.Unwrap(err))
	}
	defer func() { _ = response.Body.Close() }()
	page := visited{status: response.StatusCode}
	if next, err := response.Location(); err == nil && page.status/100 == 3 {
		page.next = next.String()
	}
	return page, nil
}
