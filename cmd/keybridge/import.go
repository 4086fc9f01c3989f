package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"keybridge/cmd/keybridge/app"
	"keybridge/internal/text"
	"keybridge/transfer"
)

type importCommand struct {
	File      string              `arg:"" optional:"" help:"A CSV file of Keybridge, EDD Software Licensing, License Manager for WooCommerce or Digital License Manager, or - for standard input."`
	DryRun    bool                `help:"Report what would happen, and change nothing."`
	DateOrder *transfer.DateOrder `enum:"dmy,mdy" placeholder:"dmy|mdy" help:"Whether day or month comes first in dates such as 01/02/2027."`
	Timezone  string              `placeholder:"ZONE" help:"The zone of dates that name none, such as America/New_York; for EDD, the shop's. By default KEYBRIDGE_TIMEZONE."`
	Plugin    fromTables          `embed:""`
}

// Validate is called by the parser.
func (c importCommand) Validate() error {
	switch isFromTables := c.Plugin.From != nil; {
	case isFromTables == (c.File != ""):
		return errors.New("name either a CSV file, or a license plugin with --from")
	case !isFromTables && c.Plugin != fromTables{}:
		return errors.New("--tables, --secrets and --database-url go with --from")
	case isFromTables && (c.DateOrder != nil || c.Timezone != ""):
		return errors.New("--date-order and --timezone are for files; a plugin's tables are in UTC")
	}
	return nil
}

// source is what the messages call the input.
func (c importCommand) source() string {
	switch {
	case c.Plugin.From != nil:
		return c.Plugin.From.Title()
	case c.File == "-":
		return "standard input"
	}
	return c.File
}

func (c importCommand) Run(ctx context.Context) (err error) {
	var input *os.File
	if c.File != "" {
		if input, err = openInput(c.File); err != nil {
			return fmt.Errorf("%s: the file cannot be read (%w); check its path and permissions", c.File, errors.Unwrap(err))
		}
		defer input.Close()
	}
	if c.Plugin.Secrets, err = wholePath(c.Plugin.Secrets); err != nil {
		return err
	}
	return withAppOrNew(ctx, func(a *app.App) error {
		report, err := c.run(ctx, a, input)
		name := c.source()
		switch {
		case errors.Is(err, transfer.ErrFaults):
			printRemarks(os.Stderr, report.Faults)
			return fmt.Errorf("%s has %s, so nothing was imported", name, text.Count(report.Faults.Count, "fault"))
		case err != nil && report.Created > 0 && !c.DryRun:
			printReport(report, false)
			return fmt.Errorf("%s: the import stopped after %s (%w); run it again for the rest", name, text.Count(report.Created, "license"), err)
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}
		printReport(report, c.DryRun)
		if !c.DryRun {
			readOwners(ctx, a, report)
		}
		return nil
	})
}

func (c importCommand) run(ctx context.Context, a *app.App, input *os.File) (report transfer.Report, err error) {
	if c.Plugin.From != nil {
		return c.Plugin.move(ctx, a, c.DryRun)
	}
	options := transfer.Options{Cause: "import", DryRun: c.DryRun, Zone: a.Settings.Zone}
	if c.File != "-" {
		options.Cause += " of " + filepath.Base(c.File)
	}
	if c.DateOrder != nil {
		options.DateOrder = *c.DateOrder
	}
	if c.Timezone != "" {
		if options.Zone, err = time.LoadLocation(c.Timezone); err != nil {
			return report, fmt.Errorf("--timezone is %q, which is no time zone; write it like America/New_York", c.Timezone)
		}
	}
	file, closeFile, err := openImport(input, a.Settings.DataDir)
	if err != nil {
		return report, err
	}
	defer closeFile()
	if err := a.DB.ExpectBulk(ctx); err != nil {
		return report, err
	}
	progress, done := showPasses(file.Size)
	defer done()
	options.Progress = progress
	return transfer.Import(ctx, a.Licenses, a.Billing, file, options)
}

// showPasses draws a bar for each pass over the input.
func showPasses(total func() int64) (progress func(transfer.Pass, int64), done func()) {
	bar, shown := newBar(100, "Checking"), transfer.Checking
	done = func() { _ = bar.Finish() }
	return func(pass transfer.Pass, read int64) {
		if pass != shown {
			done()
			bar, shown = newBar(100, "Importing"), pass
		}
		if percent := min(99, 100*read/max(total(), 1)); percent != bar.State().CurrentNum {
			_ = bar.Set64(percent) // a bar that cannot be drawn stops nothing
		}
	}, done
}

// readOwners only warns when it fails: the keys work without their owners.
func readOwners(ctx context.Context, a *app.App, report transfer.Report) {
	if len(a.OnlineStores()) == 0 {
		if report.Ownerless > 0 {
			fmt.Println("To read owners from their orders, set the shop's REST credentials and run this import again.")
		}
		return
	}
	read, bar := 0, newBar(-1, "Reading owners")
	err := a.Billing.ReadOwners(ctx, func() {
		read++
		_ = bar.Add(1)
	})
	_ = bar.Finish()
	if read > 0 {
		fmt.Printf("Asked the shop for the owners of %s.\n", text.Count(read, "order"))
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "Warning: not every owner could be read (%v). The keys work; this import, run again, or keybridge sync --all reads the rest.\n", err)
	}
}
