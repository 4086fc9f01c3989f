package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"keybridge/billing"
	"keybridge/cmd/keybridge/app"
	"keybridge/internal/retry"
	"keybridge/internal/text"
)

type syncCommand struct {
	All    bool `help:"Read the whole history. Purchases older than 7 days get their licenses without e-mail or order note."`
	DryRun bool `help:"With --all, say how many keys it would issue, and change nothing."`
	Yes    bool `short:"y" help:"Do not ask before issuing keys beside imported ones that name no order. A script is never asked."`
}

func (c syncCommand) Run(ctx context.Context) error {
	if c.DryRun && !c.All {
		return errors.New("--dry-run needs --all")
	}
	return withAppOrNew(ctx, func(a *app.App) error {
		if len(a.OnlineStores()) == 0 {
			return errors.New("sync is off; set KEYBRIDGE_WOO_URL, KEYBRIDGE_WOO_CONSUMER_KEY and KEYBRIDGE_WOO_CONSUMER_SECRET, or KEYBRIDGE_STRIPE_API_KEY")
		}
		if catalog, err := a.Licenses.Catalog(ctx); err == nil && len(catalog.Products) == 0 {
			fmt.Fprintln(os.Stderr, "The catalog is empty, so purchases get their licenses once you apply one.")
		}
		if c.DryRun {
			return foreseeSync(ctx, a)
		}
		if c.All {
			if err := c.warnOfSecondKeys(ctx, a); err != nil {
				return err
			}
		}
		rounds := slices.Collect(slices.Chunk(a.OnlineStores(), 1))
		if c.All {
			rounds = [][]string{a.OnlineStores()} // their histories are worked out as one
		}
		var errs []error
		for _, stores := range rounds {
			errs = append(errs, c.sync(ctx, a, stores))
		}
		return errors.Join(errs...)
	})
}

func (c syncCommand) sync(ctx context.Context, a *app.App, stores []string) error {
	var names []string
	for _, store := range stores {
		names = append(names, a.Billing.Title(store))
	}
	name := strings.Join(names, " and ")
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
	for i, store := range slices.Backward(stores) {
		err := inTurn(ctx, names[i], func() (bool, error) {
			if i > 0 {
				return a.Billing.ReadHistory(ctx, store, progress)
			}
			return a.Sync(ctx, store, c.All, progress)
		})
		if err != nil {
			return fmt.Errorf("%s: %w; keybridge doctor finds the cause, and running this again goes on from here", names[i], err)
		}
	}
	_ = reading.Finish()
	fmt.Printf("%s: read %s, of which %d were new or changed.\n", name, text.Count(records, "record"), changes)
	return nil
}

// inTurn calls sync until it reports that no other process was syncing that store.
func inTurn(ctx context.Context, store string, sync func() (bool, error)) error {
	for waited := false; ; waited = true {
		if ran, err := sync(); ran || err != nil {
			return err
		}
		if !waited {
			fmt.Fprintf(os.Stderr, "Waiting for another sync of %s to end.\n", store)
		}
		if err := retry.Sleep(ctx, 2*time.Second); err != nil {
			return err
		}
	}
}
