package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"keybridge/billing"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
)

// AlertSyncFailing is the kind of alert for a store that could not be read for a day.
const AlertSyncFailing = "sync_failing"

const (
	syncEvery = 15 * time.Minute
	// requestGap keeps a shop that fails at every delivery from being read without a pause.
	requestGap = 10 * time.Second
)

// OnlineStores names the stores for whose APIs there are credentials.
func (a *App) OnlineStores() []string {
	var names []string
	for _, store := range a.Billing.Stores() {
		if store.Online() {
			names = append(names, store.Name())
		}
	}
	return names
}

func (a *App) syncIfDue(ctx context.Context, store string) error {
	state, err := a.Billing.SyncState(ctx, store)
	behind := a.Clock.Now().Sub(state.Since)
	if err != nil || state.Run == nil && behind >= 0 && behind < syncEvery {
		return err
	}
	_, failure := a.Sync(ctx, store, false, billing.Progress{})
	// A run that began earlier has failed before, which a first run after a long stop has not.
	if failure == nil || ctx.Err() != nil || state.Run == nil || behind < 24*time.Hour {
		return failure
	}
	return errors.Join(failure, a.Licenses.Raise(ctx, alert.Alert{
		Kind: AlertSyncFailing, Subject: store, Recurs: true,
		Message: fmt.Sprintf("%s has not been read for a day, so a lost webhook would go unnoticed: %s. Run keybridge doctor.", a.Billing.Title(store), failure),
	}))
}

// syncOnRequest syncs as soon as a delivery has shown that a record was lost.
func (a *App) syncOnRequest(store string) func(context.Context) error {
	var last, lastByClock time.Time // a test may stop the clock, or move it on
	return func(ctx context.Context) error {
		if time.Since(last) < requestGap && a.Clock.Now().Sub(lastByClock) < requestGap {
			return nil
		}
		return a.Billing.ServeSyncRequests(ctx, store, func() (bool, error) {
			defer func() { last, lastByClock = time.Now(), a.Clock.Now() }()
			return a.Sync(ctx, store, false, billing.Progress{})
		})
	}
}

// Sync reads a store's changes, and sees to its webhooks. It reports false while another process is syncing that store.
func (a *App) Sync(ctx context.Context, store string, all bool, progress billing.Progress) (bool, error) {
	if store == catalog.WooCommerce {
		// This comes first, so that the sync reads whatever the store dropped until now.
		alerts, err := a.Woo.RepairWebhooks(ctx, a.Settings.URL)
		if err = errors.Join(err, a.Licenses.Raise(ctx, alerts...)); err != nil {
			slog.Warn("cannot check the shop's webhooks", "error", err)
		}
	}
	ran, err := a.Billing.Sync(ctx, store, all, progress)
	if !ran || err != nil {
		return ran, err
	}
	if store == catalog.WooCommerce {
		a.readStorefrontIfDue(ctx)
	}
	return true, a.Licenses.Write(ctx, "sync", func(tx *lifecycle.Tx) error { return tx.Resolve(alert.Key{Kind: AlertSyncFailing, Subject: store}) })
}
