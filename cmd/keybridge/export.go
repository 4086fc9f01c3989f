package main

import (
	"context"
	"fmt"
	"os"

	"golang.org/x/term"

	"keybridge/cmd/keybridge/app"
	"keybridge/lifecycle/query"
	"keybridge/transfer"
)

type exportCommand struct{}

func (exportCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		progress := func() {}
		if !term.IsTerminal(int(os.Stdout.Fd())) { // or the bar would be drawn among the rows
			bar := newBar(-1, "Exporting")
			defer func() { _ = bar.Finish() }()
			progress = func() { _ = bar.Add(1) }
		}
		if err := transfer.Export(ctx, a.Query, query.Filter{}, a.Licenses.Now(), os.Stdout, progress); err != nil {
			return fmt.Errorf("the export is incomplete: %w", err)
		}
		return nil
	})
}
