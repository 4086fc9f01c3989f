package main

import (
	"context"
	"errors"
	"fmt"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/models"
	"keybridge/transfer"
	"keybridge/transfer/tables"
)

// fromTables is the flags with which an import reads a license plugin's tables in place of a file.
type fromTables struct {
	From        *config.Protocol `enum:"api-manager,lmfwc,dlm" placeholder:"api-manager|lmfwc|dlm" help:"Read the tables of this license plugin for WooCommerce."`
	Tables      string           `placeholder:"DATABASE.PREFIX" help:"Where WordPress's tables are, such as wordpress.wp_. By default KEYBRIDGE_WORDPRESS_TABLES."`
	Secrets     string           `placeholder:"DIR" help:"For lmfwc and dlm, the folder that holds defuse.txt."`
	DatabaseURL string           `placeholder:"URL" help:"WordPress's database server, such as mysql://user:password@127.0.0.1/wordpress. By default Keybridge's own."`
}

func (f fromTables) move(ctx context.Context, a *app.App, dryRun bool) (report transfer.Report, err error) {
	source := tables.Source{Plugin: *f.From, DB: a.DB, Secrets: f.Secrets}
	if source.Tables, err = f.tables(a.Settings); err != nil {
		return report, err
	}
	if f.DatabaseURL != "" {
		if source.DB, err = models.Visit(ctx, f.DatabaseURL); err != nil {
			return report, fmt.Errorf("--database-url: %w", err)
		}
		defer func() { _ = source.DB.Close() }()
	} else if a.Settings.Database.MySQL == nil {
		return report, errors.New("this installation is on SQLite, so --database-url must name WordPress's database server, like mysql://user:password@127.0.0.1/wordpress")
	}
	if err := a.DB.ExpectBulk(ctx); err != nil {
		return report, err
	}
	progress, done := showPasses(func() int64 { return report.Rows })
	defer done()
	options := transfer.Options{Cause: "import from " + f.From.Title(), DryRun: dryRun, Progress: progress}
	err = transfer.Move(ctx, a.Licenses, a.Billing, source, options, &report)
	return report, err
}

func (f fromTables) tables(settings config.Settings) (config.WordPressTables, error) {
	if f.Tables == "" && settings.WordPress != nil {
		return *settings.WordPress, nil
	}
	if f.Tables == "" {
		return config.WordPressTables{}, errors.New("--tables is missing; write WordPress's database and table prefix, like wordpress.wp_")
	}
	tables, err := config.ParseTables(f.Tables)
	if err != nil {
		return tables, fmt.Errorf("--tables %w", err)
	}
	return tables, nil
}
