package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"keybridge/billing/stripe"
	"keybridge/billing/woocommerce"
	"keybridge/internal/clock"
	"keybridge/internal/finding"
)

func (in *interview) askShop(ctx context.Context) error {
	q := question{text: "Your WooCommerce shop's address, or none if you sell through Stripe alone", setting: shopURL, flag: "--shop", given: in.flags.Shop, tidy: webAddress}
	if in.found.Values[publicURL] != "" {
		q.fallback = none // as it was answered before
	}
	in.say("The shop")
	if address, err := in.ask(ctx, q); address == "" || err != nil {
		return err
	}
	settings, err := in.settings()
	if err == nil {
		err = woocommerce.New(settings.Woo).TryAddress(ctx)
	}
	if err == nil {
		report(finding.New(finding.OK, "%s answers.", settings.Woo.URL))
	}
	return err
}

func (in *interview) askKey(ctx context.Context) error {
	var key string
	var err error
	if shop := in.values[shopURL]; shop != "" {
		q := question{text: "Consumer key, or none", setting: consumerKey, flag: "--consumer-key", given: in.flags.ConsumerKey, hidden: true}
		if in.found.Values[shopURL] != "" {
			q.fallback = none
		}
		in.say("Add a REST key with the permission Read/Write, for a user who will keep managing the shop:\n" +
			shop + "/wp-admin/admin.php?page=wc-settings&tab=advanced&section=keys&create-key=1")
		if key, err = in.ask(ctx, q); err != nil {
			return err
		}
	}
	if key == "" {
		return cmp.Or(in.set(consumerKey, ""), in.set(consumerSecret, ""))
	}
	if _, err := in.ask(ctx, question{text: "Consumer secret", setting: consumerSecret, flag: "--consumer-secret", given: in.flags.ConsumerSecret, hidden: true}); err != nil {
		return err
	}
	settings, err := in.settings()
	if err == nil {
		err = woocommerce.New(settings.Woo).TryKey(ctx)
	}
	if err == nil {
		in.shop = settings.Woo
		report(finding.New(finding.OK, "The shop takes the REST key, for reading and writing."))
	}
	return err
}

// askStripe leaves the owner of a shop alone, unless a flag says that they have both.
func (in *interview) askStripe(ctx context.Context) error {
	if in.values[shopURL] != "" && in.flags.StripeKey+in.flags.StripeWebhookSecret == "" {
		return nil
	}
	in.say("In Stripe, add a restricted key that may read, and a webhook endpoint for " + in.values[publicURL] + "/webhooks/stripe.\n" +
		"docs/guides/stripe.md lists their permissions and events. If your customers already have keys, import those first.")
	for _, q := range []question{
		{text: "Stripe's API key", setting: stripeKey, flag: "--stripe-key", given: in.flags.StripeKey, fallback: none, hidden: true},
		{text: "The endpoint's signing secret", setting: stripeSecret, flag: "--stripe-webhook-secret", given: in.flags.StripeWebhookSecret, fallback: none, hidden: true},
	} {
		if _, err := in.ask(ctx, q); err != nil {
			return err
		}
	}
	settings, err := in.settings()
	if err != nil || settings.Stripe.APIKey == "" {
		return err
	}
	account := stripe.New(settings.Stripe, &clock.Clock{})
	if settings.Stripe.WebhookSecret != "" {
		report(account.CheckSecret())
	}
	return accept(account.CheckKey(ctx))
}

// askMovingIn keeps two systems from each issuing a key for the same order.
func (in *interview) askMovingIn(ctx context.Context) (err error) {
	isMovingIn := in.flags.MovingIn
	wouldConnect := in.shop.ConsumerKey != "" && in.found.Values[webhookSecret] == ""
	if wouldConnect && !isMovingIn && !in.flags.areComplete() {
		in.say("If your customers already have keys, the shop is connected only on the day of the switch.")
		wasMovingIn := in.found.Values[shopURL] != "" && in.found.Values[consumerKey] == ""
		if isMovingIn, err = in.confirm(ctx, "Does another system still issue keys for this shop?", wasMovingIn && !in.isSilent); err != nil {
			return err
		}
	}
	if isMovingIn && in.found.Values[consumerKey]+in.found.Values[webhookSecret] != "" {
		return fmt.Errorf("with the present settings Keybridge issues keys too; unset %s, %s and %s until the switch", consumerKey, consumerSecret, webhookSecret)
	}
	in.progress.isMovingIn = isMovingIn
	return nil
}

// guardWebhooks keeps a new secret out of the webhooks of a server whose settings are somewhere else.
func (in *interview) guardWebhooks(ctx context.Context) error {
	makesSecret := in.shop.ConsumerKey != "" && in.values[webhookSecret] == "" && !in.progress.isMovingIn
	if !makesSecret || in.flags.ReplaceWebhooks {
		return nil
	}
	settings, err := in.settings()
	if err != nil {
		return err
	}
	if taken, err := woocommerce.New(in.shop).HasWebhooks(ctx, settings.URL, in.deliveryURL); !taken || err != nil {
		return err
	}
	const fault = "the shop already has webhooks to this address, and their secret is not set here"
	in.say("Careful: " + fault + ". If a server uses them, stop, and run this in its folder or with its settings.")
	if agreed, err := in.confirm(ctx, "Give them a new secret?", false); agreed || err != nil {
		return err
	}
	return errors.New(fault + "; run this with the server's " + webhookSecret + ", or add --replace-webhooks")
}
