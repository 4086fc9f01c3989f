package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"

	"keybridge/cmd/keybridge/app"
)

type serveCommand struct {
	TestClock bool `help:"Add PUT /admin/v1/clock, to rehearse expiries and renewals in a database without real licenses."`
}

func (c serveCommand) Run(ctx context.Context) error {
	hasStarted := false
	err := withAppOrNew(ctx, func(a *app.App) error {
		listener, err := net.Listen("tcp", a.Settings.Addr)
		if err != nil {
			return fmt.Errorf("%w; choose another address with KEYBRIDGE_ADDR", err)
		}
		handler, err := a.Handler(ctx, c.TestClock)
		if err != nil {
			_ = listener.Close()
			return err
		}
		slog.Info("serving", "address", listener.Addr(), "url", a.Settings.URL, "version", buildVersion())
		if err := logNextSteps(ctx, a); err != nil {
			return err
		}
		hasStarted = true
		return a.Serve(ctx, listener, handler)
	})
	if ctx.Err() != nil && !hasStarted {
		return nil // it was told to stop, which the database drivers report in many ways
	}
	return err
}

// logNextSteps tells a newcomer which parts are still off.
func logNextSteps(ctx context.Context, a *app.App) error {
	catalog, err := a.Licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	if len(catalog.Products) == 0 {
		slog.Info("the catalog is empty, so plugins get no verdict; run keybridge catalog apply FILE")
	}
	if a.Settings.Woo.WebhookSecret == "" {
		slog.Info("WooCommerce webhooks are off; set KEYBRIDGE_WOO_WEBHOOK_SECRET")
	}
	if a.Settings.Stripe.WebhookSecret == "" {
		slog.Info("Stripe webhooks are off; set KEYBRIDGE_STRIPE_WEBHOOK_SECRET")
	}
	if a.Settings.AdminToken == "" && a.Settings.SupportToken == "" {
		slog.Info("the admin API is off; set KEYBRIDGE_ADMIN_TOKEN")
	}
	return nil
}
