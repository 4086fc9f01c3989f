package app

import (
	"context"
	"path/filepath"
	"time"

	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// Diagnose checks each part of an installation for real, and reports as it goes.
func Diagnose(ctx context.Context, settings config.Settings, report func(part string, f finding.Finding)) {
	var a *App
	err := models.MustExist(ctx, settings)
	if err == nil {
		a, err = Open(ctx, settings)
	}
	var current *catalog.Catalog
	if err == nil {
		defer func() { _ = a.Close() }()
		// A transaction proves that the database can be written.
		err = a.Licenses.Write(ctx, "doctor", func(tx *lifecycle.Tx) error {
			current = tx.Catalog
			return nil
		})
	}
	if err != nil {
		report("database", finding.New(finding.Failed, "%s. The other checks need the database.", err))
		return
	}
	for _, part := range []struct {
		name  string
		check func(context.Context) []finding.Finding
	}{
		{"database", a.checkDatabase},
		{"database", a.checkWrites},
		{"secret", a.checkSecret},
		{"catalog", func(context.Context) []finding.Finding { return checkCatalog(current) }},
		{"public URL", a.checkURL},
		{"WooCommerce", func(ctx context.Context) []finding.Finding { return a.Woo.Diagnose(ctx, settings.URL, current) }},
		{"shop plugin", a.ShopPlugin.Diagnose},
		{"Stripe", func(ctx context.Context) []finding.Finding { return a.Stripe.Diagnose(ctx, settings.URL, current) }},
		{"webhooks", a.Inbox.Diagnose},
		{"mail", a.Mail.Diagnose},
		{"languages", a.Brand.Diagnose},
		{"storage", a.Releases.Diagnose},
		{"WordPress", a.checkWordPress},
		{"moving in", a.checkLicensePlugins},
	} {
		limited, cancel := context.WithTimeout(ctx, time.Minute)
		for _, f := range part.check(limited) {
			report(part.name, f)
		}
		cancel()
	}
}

func (a *App) checkDatabase(ctx context.Context) []finding.Finding {
	name := "SQLite at " + filepath.Join(models.Place(a.Settings), models.SQLiteFile)
	if mysql := a.Settings.Database.MySQL; mysql != nil {
		name = "MySQL database " + mysql.Name
	}
	findings := finding.One(finding.OK, "%s is up to date and writable, and the secret fits.", name)
	for _, backlog := range []struct {
		count   func(context.Context) (int64, error)
		message string
	}{
		{a.Query.CountFailedDeliveries, "Failed deliveries: %d. Read their outcome, mend the cause and retry them."},
		{
			func(ctx context.Context) (int64, error) { return a.Query.CountLateDeliveries(ctx, 5*time.Minute) },
			"Deliveries waiting for over five minutes: %d. Check that keybridge serve runs, and read their outcome.",
		},
		{a.Query.CountAlerts, "Open alerts: %d. Each says what to do."},
	} {
		n, err := backlog.count(ctx)
		if err != nil {
			return append(findings, finding.New(finding.Failed, "It cannot be read: %s.", err))
		}
		if n > 0 {
			findings = append(findings, finding.New(finding.Warning, backlog.message, n))
		}
	}
	return findings
}

func (a *App) checkSecret(ctx context.Context) []finding.Finding {
	if a.Settings.SecretPrevious == "" {
		return nil
	}
	switch changed, err := a.Licenses.SecretIsChanged(ctx); {
	case err != nil:
		return finding.One(finding.Failed, "Its state cannot be read: %s.", err)
	case !changed:
		return finding.One(finding.Warning, "Its change is not finished. Restart keybridge serve with these settings, and keep KEYBRIDGE_SECRET_PREVIOUS.")
	}
	return finding.One(finding.OK, "Its change is finished. Make a new backup, and remove KEYBRIDGE_SECRET_PREVIOUS after 7 days, when the last update links have run out.")
}

func checkCatalog(catalog *catalog.Catalog) []finding.Finding {
	switch {
	case len(catalog.Products) == 0:
		return finding.One(finding.Failed, "It is empty, so no purchase gets a license. Run keybridge catalog apply FILE.")
	case len(catalog.Items()) == 0:
		return finding.One(finding.Warning, "No plan names an item, so no purchase gets a license. Add woocommerce or stripe ids to the plans.")
	}
	findings := finding.One(finding.OK, "Products: %d. Items that sell them: %d.", len(catalog.Products), len(catalog.Items()))
	for _, product := range catalog.Products {
		for _, plan := range product.Plans {
			if !plan.Addon && plan.Term != config.Lifetime && plan.RenewURL == "" && len(plan.WooCommerce) == 0 {
				findings = append(findings, finding.New(finding.Warning, "Reminders for %s, plan %s, have no link to renew by. Give the plan a renew_url.", product.Slug, plan.Slug))
			}
		}
	}
	return findings
}

func (a *App) checkURL(ctx context.Context) []finding.Finding {
	const remedy = "Start keybridge serve, and check that KEYBRIDGE_URL leads to it."
	return []finding.Finding{CheckURL(ctx, a.Settings.URL, a.Licenses.Vault().InstallationID(), remedy)}
}
