package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"

	"keybridge/billing"
	"keybridge/cmd/keybridge/app"
	"keybridge/internal/text"
)

type syncCommand struct {
	All bool `help:"Read the whole history. Purchases older than 7 days get their licenses without e-mail or order note."`
}

func (c syncCommand) Run(ctx context.Context) error {
	return withAppOrNew(ctx, func(a *app.App) error {
		if len(a.OnlineStores()) == 0 {
			return errors.New("sync is off; set KEYBRIDGE_WOO_URL, KEYBRIDGE_WOO_CONSUMER_KEY and KEYBRIDGE_WOO_CONSUMER_SECRET, or KEYBRIDGE_STRIPE_API_KEY")
		}
		if catalog, err := a.Licenses.Catalog(ctx); err == nil && len(catalog.Products) == 0 {
			fmt.Fprintln(os.Stderr, "The catalog is empty, so purchases get their licenses once you apply one.")
		}
		var errs []error
		for _, store := range a.OnlineStores() {
			if err := c.sync(ctx, a, store); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w; keybridge doctor finds the cause, and the next sync goes on from here", a.Billing.Title(store), err))
			}
		}
		return errors.Join(errs...)
	})
}

func (c syncCommand) sync(ctx context.Context, a *app.App, store string) error {
	name := a.Billing.Title(store)
	var records, changes int
	reading := newBar(-1, "Reading "+name)
	defer func() { _ = reading.Finish() }()
	var working *progressbar.ProgressBar
	progress := billing.Progress{
		Read: func(n int) {
			records += n
			_ = reading.Add(n) // a bar that cannot be drawn stops nothing
		},
		Worked: func(done, total int) {
			if changes++; done == 1 {
				_ = reading.Finish()
				working = newBar(int64(total), "Licensing")
			}
			_ = working.Set(done)
		},
	}
	for waited := false; ; waited = true {
		ran, err := a.Sync(ctx, store, c.All, progress)
		if err != nil {
			return err
		}
		if ran {
			_ = reading.Finish()
			fmt.Printf("%s: read %s, of which %d were new or changed.\n", name, text.Count(records, "record"), changes)
			return nil
		}
		if !waited {
			fmt.Fprintf(os.Stderr, "Waiting for another sync of %s to end.\n", name)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(2 * time.Second):
		}
	}
}
