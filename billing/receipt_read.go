package billing

import (
	"context"
	"slices"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
)

// CanReadOrders reports whether ReadOrderForBuyer has a shop to ask.
func (s *Service) CanReadOrders() bool {
	return s.online(catalog.WooCommerce)
}

// ReadOrderForBuyer reads a WooCommerce order and its subscriptions from the shop, whose webhooks can take minutes.
// Anyone can ask for that, so only a recent payment is taken in, and only for someone who has its order key.
func (s *Service) ReadOrderForBuyer(ctx context.Context, id, key string) error {
	ref := fact.NewRef(catalog.WooCommerce, fact.KindOrder, id)
	news, err := s.Ask(ctx, []fact.Ref{ref})
	if len(news.Facts) == 0 {
		return err
	}
	o, isOrder := news.Facts[0].(*fact.Order)
	switch {
	case !isOrder:
		return nil
	case !hasKey(o, key):
		return errNoReceipt()
	case o.State != fact.Paid:
		return nil
	case s.licenses.Now().Sub(o.PaymentTime()) > receiptLife:
		return errNoReceipt()
	}
	// Without its subscriptions, the first order of one would pass for a one-off purchase.
	subscriptions, err := s.Ask(ctx, append(o.Subscriptions(), fact.NewRef(catalog.WooCommerce, fact.KindBegunBy, id)))
	if err != nil {
		return err
	}
	news.Facts = slices.Concat(subscriptions.Facts, news.Facts)
	// These answer no question that a delivery has raised, so they count only if they are the newer.
	news.Answers = false
	return s.take(ctx, ref, "read for its buyer", news)
}
