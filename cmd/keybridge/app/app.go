// Package app wires the parts of Keybridge together, for the commands and for tests.
package app

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"keybridge/batches"
	"keybridge/billing"
	"keybridge/billing/stripe"
	"keybridge/billing/woocommerce"
	"keybridge/brand"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/lifecycle/lookup"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/notify/mail"
	"keybridge/notify/outgoing"
	"keybridge/releases"
	"keybridge/sdk"
	"keybridge/web/signin"
	"keybridge/webhooks"
)

// App is one node: an open database, and all that works on it.
type App struct {
	Settings config.Settings
	Clock    *clock.Clock
	DB       *models.DB
	Licenses *lifecycle.Service
	Cache    *lookup.Cache
	Query    *query.Reader
	Woo      *woocommerce.Store
	Stripe   *stripe.Store
	Billing  *billing.Service
	Batches  *batches.Service
	Inbox    *webhooks.Inbox
	Brand    *brand.Service
	Mail     *mail.Service
	Outgoing *outgoing.Service
	Passes   *signin.Passes
	Releases *releases.Service

	ShopPlugin woocommerce.Plugin

	jobs []*job

	storefrontReadAt atomic.Int64 // in Unix seconds
}

// Open opens and migrates the database. It starts nothing.
func Open(ctx context.Context, settings config.Settings) (*App, error) {
	secret, err := settings.LoadSecret()
	if err != nil {
		return nil, err
	}
	db, err := models.Open(ctx, settings)
	if err != nil {
		return nil, err
	}
	a := &App{Settings: settings, Clock: &clock.Clock{}, DB: db}
	a.Licenses, err = lifecycle.New(ctx, db, a.Clock, lifecycle.Secrets{Present: secret, Previous: settings.SecretPrevious}, lifecycle.Rules{
		Grace:          time.Duration(settings.GraceDays) * 24 * time.Hour,
		AutoDeactivate: settings.AutoDeactivate,
		StripWWW:       settings.StripWWW,
		ShopURL:        settings.Woo.URL,
	})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	if a.Cache, err = lookup.New(ctx, db, a.Licenses); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	a.Query = query.New(db, a.Licenses)
	a.Woo, a.Stripe = woocommerce.New(settings.Woo), stripe.New(settings.Stripe, a.Clock)
	a.ShopPlugin = a.Woo.Plugin(settings.URL, sdk.ShopPluginVersion(), a.ShopTokens())
	a.Billing = billing.New(db, a.Licenses, a.Query, a.Woo, a.Stripe)
	plainUntil, err := a.Billing.PlainSessionsUntil(ctx)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	a.Stripe.HideSessions(a.Licenses.Vault(), plainUntil)
	a.Batches = batches.New(db, a.Licenses, a.Billing, a.Query)
	a.Inbox = webhooks.New(db, a.Licenses, a.Billing, settings.DataDir)
	a.Brand = brand.New(db, settings.Mail.From.Name)
	a.Mail, a.Outgoing = mail.New(db, a.Licenses, a.Query, a.Brand, a.Billing.OrderLanguage, settings), outgoing.New(db, a.Licenses, a.Query)
	a.Passes = signin.NewPasses(db, a.Licenses, settings.URL)
	if a.Releases, err = releases.New(db, a.Licenses, a.Query, settings); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	a.jobs = a.listJobs()
	// Syncs read from the moment at which a store's credentials were first set.
	for _, store := range a.OnlineStores() {
		if _, err := a.Billing.SyncState(ctx, store); err != nil {
			return nil, errors.Join(err, db.Close())
		}
	}
	return a, nil
}

// Close writes what is still in memory, and closes the database.
func (a *App) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	return errors.Join(a.Licenses.FlushSightings(ctx), a.DB.Close())
}
