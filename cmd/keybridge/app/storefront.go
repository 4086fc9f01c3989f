package app

import (
	"context"
	"encoding/hex"
	"log/slog"
	"time"
)

// storefrontEvery is how often a running server reads the storefront, which takes a list of all products.
const storefrontEvery = time.Hour

// ConnectShop leaves the shop with its webhooks, and its plugin connected. deliveryURL may be empty.
func (a *App) ConnectShop(ctx context.Context, deliveryURL string, report func(line string)) error {
	deliveryURL, err := a.Woo.Connect(ctx, a.Settings.URL, deliveryURL, report)
	if err == nil {
		err = a.ShopPlugin.Connect(ctx, deliveryURL, report)
	}
	if err == nil {
		report("Reading the shop's products.")
		a.ReadStorefront(ctx)
	}
	return err
}

// ReadStorefront brings the links into the WooCommerce shop up to date. If it cannot, they stay as they are.
func (a *App) ReadStorefront(ctx context.Context) {
	a.storefrontReadAt.Store(a.Clock.Now().Unix())
	current, err := a.Licenses.Catalog(ctx)
	if err == nil {
		front, unread := a.Woo.ReadStorefront(ctx, current.Storefront)
		if connected, err := a.ShopPlugin.IsConnected(ctx); err == nil {
			front.Plugin = connected
		}
		if err = a.Licenses.SetStorefront(ctx, front); err == nil {
			err = unread
		}
	}
	if err != nil && ctx.Err() == nil {
		slog.Warn("cannot bring the links into the shop up to date", "error", err)
	}
}

func (a *App) readStorefrontIfDue(ctx context.Context) {
	if a.Clock.Now().Sub(time.Unix(a.storefrontReadAt.Load(), 0)).Abs() >= storefrontEvery {
		a.ReadStorefront(ctx)
	}
}

// ShopTokens open the shop plugin's routes; the first is the one that it is given. They follow the webhook secret,
// which the shop's database holds too, so that changing that secret after a break-in changes both.
func (a *App) ShopTokens() (tokens []string) {
	for _, secret := range []string{a.Settings.Woo.WebhookSecret, a.Settings.Woo.WebhookSecretPrevious} {
		if secret != "" {
			tokens = append(tokens, hex.EncodeToString(a.Licenses.Vault().Sign("shop plugin", secret)))
		}
	}
	return tokens
}
