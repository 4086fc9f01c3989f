package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"keybridge/billing"
	"keybridge/cmd/keybridge/app"
	"keybridge/internal/text"
)

// foreseeSync is the dry run of sync --all.
func foreseeSync(ctx context.Context, a *app.App) error {
	untied, err := a.Billing.CountUntiedImports(ctx)
	if err != nil {
		return err
	}
	keys, err := countNewKeys(ctx, a)
	if err != nil {
		return fmt.Errorf("%w; keybridge doctor finds the cause", err)
	}
	if keys.Count > 0 && untied > 0 {
		printSecondKeys(describeKeys(keys), untied)
	} else {
		fmt.Printf("This sync would issue %s.\n", describeKeys(keys))
	}
	fmt.Println("This was a dry run, and nothing has changed.")
	return nil
}

// warnOfSecondKeys gives an error if the person at the terminal wants no new keys beside the imported ones.
func (c syncCommand) warnOfSecondKeys(ctx context.Context, a *app.App) error {
	untied, err := a.Billing.CountUntiedImports(ctx)
	if err != nil || untied == 0 {
		return err
	}
	switch keys, err := countNewKeys(ctx, a); {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		// A sync goes on from where it failed, and counting cannot. So a store that fails now and then must not stop it here.
		fmt.Fprintf(os.Stderr, "Warning: the new keys could not be counted (%v).\n", err)
		printSecondKeys("an unknown number of keys", untied)
	case keys.Count == 0:
		return nil
	default:
		printSecondKeys(describeKeys(keys), untied)
	}
	if !c.Yes && !agrees(ctx, "Issue them?") {
		return errors.New("nothing was synced")
	}
	return nil
}

func countNewKeys(ctx context.Context, a *app.App) (billing.NewKeys, error) {
	bar := newBar(-1, "Counting new keys")
	defer func() { _ = bar.Finish() }()
	return a.Billing.ForeseeFullSync(ctx, a.OnlineStores(), func(records int) {
		_ = bar.Add(records) // a bar that cannot be drawn stops nothing
	})
}

func describeKeys(keys billing.NewKeys) string {
	if keys.Rough {
		return "about " + text.Count(keys.Count, "new key")
	}
	return text.Count(keys.Count, "new key")
}

func printSecondKeys(newKeys string, untied int) {
	fmt.Printf("This sync would issue %s for old orders, beside %s naming no order. A customer who has one of those may get a second key.\n",
		newKeys, text.Count(untied, "imported key"))
}
