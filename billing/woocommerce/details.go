package woocommerce

import (
	"context"
	"net/url"
	"slices"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
)

// fetchDetails answers for an order that is gone too, or its license would wait for ever.
func (s *Store) fetchDetails(ctx context.Context, number string) ([]fact.Fact, error) {
	details := &fact.Details{Snapshot: fact.Snapshot{Ref: fact.NewRef(catalog.WooCommerce, fact.KindOrder, number)}}
	record, err := s.fetchRecord(ctx, fact.KindOrder, number)
	if s.isOutage(ctx, err) {
		return nil, err
	}
	f, _ := s.readRecord(fact.KindOrder, record) // without the order, its refunds can still be read
	if o, _ := f.(*fact.Order); o != nil && needsProducts(o) {
		if details.Products = s.fetchProducts(ctx, o.Lines); len(o.Refunds) == 0 {
			return []fact.Fact{details}, nil
		}
	}
	if details.RefundedLines, err = s.fetchRefunds(ctx, number); err != nil {
		return nil, err
	}
	return []fact.Fact{details}, nil
}

func needsProducts(o *fact.Order) bool {
	mayBeTrial := slices.ContainsFunc(o.Lines, func(line fact.Line) bool { return line.Free })
	return mayBeTrial || o.Translated
}

type refund struct {
	entry
	LineItems list[struct {
		Quantity word
		Metadata metadata `json:"meta_data"`
	}] `json:"line_items"`
}

// fetchRefunds gives the refunded quantities, by refund and line.
func (s *Store) fetchRefunds(ctx context.Context, order string) (map[string]map[string]int, error) {
	refunds, err := readAll[refund](ctx, s.api, "orders/"+url.PathEscape(order)+"/refunds", nil)
	if err != nil && !isGone(err) {
		return nil, err
	}
	refunded := map[string]map[string]int{}
	for _, r := range refunds {
		lines := map[string]int{}
		for _, item := range r.LineItems {
			// An amount can be booked against a line without any of its quantity.
			if line := one[id](item.Metadata, "_refunded_item_id"); line != 0 && item.Quantity != "" && quantity(item.Quantity) > 0 {
				lines[line.String()] += quantity(item.Quantity)
			}
		}
		refunded[r.ID.String()] = lines
	}
	return refunded, nil
}

// fetchProducts has an entry for the item of each line, which is empty if its page cannot be read.
func (s *Store) fetchProducts(ctx context.Context, lines []fact.Line) map[string]fact.Product {
	products, pages := map[string]fact.Product{}, productPages{api: s.api, read: map[string]product{}}
	for _, line := range lines {
		parent, item := pages.of(ctx, line)
		billed := parent.scheduleOf(item)
		inAnyLanguage := slices.Concat([]string{line.Item()}, idStrings(item.otherLanguages()))
		var parents []string
		if len(line.Items) > 1 {
			parents = slices.Concat(line.Items[1:], idStrings(parent.otherLanguages()))
		}
		// WPML rewrites a line to the language of whoever reads it, so the stored line may name any of these.
		for _, own := range inAnyLanguage {
			others := slices.DeleteFunc(slices.Concat(inAnyLanguage, parents), func(other string) bool {
				return other == own || own == line.Item() && slices.Contains(line.Items, other)
			})
			if _, known := products[own]; !known || item.ID != 0 {
				products[own] = fact.Product{Period: billed.period, Trial: billed.trial, Translations: append([]string(nil), others...)}
			}
		}
	}
	return products
}

func idStrings(ids []id) (written []string) {
	for _, i := range ids {
		written = append(written, i.String())
	}
	return written
}

// productPages reads each page once, and gives up on a shop that is in trouble.
type productPages struct {
	api     *client
	read    map[string]product
	givenUp bool
}

const maxProductPages = 40

// of gives the product of a line, and its variation or else the product again.
func (p *productPages) of(ctx context.Context, line fact.Line) (parent, item product) {
	number := line.Items[len(line.Items)-1]
	if number == fact.DeletedItem {
		return parent, item
	}
	if parent = p.page(ctx, "products/"+number); len(line.Items) == 1 {
		return parent, parent
	}
	return parent, p.page(ctx, "products/"+number+"/variations/"+line.Item())
}

func (p *productPages) page(ctx context.Context, route string) product {
	page, known := p.read[route]
	if known || p.givenUp || len(p.read) == maxProductPages {
		return page
	}
	if _, err := p.api.do(ctx, get(route, url.Values{"_fields": {productFields}}), &page); err != nil {
		page, p.givenUp = product{}, isUnavailable(err)
	}
	p.read[route] = page
	return page
}
