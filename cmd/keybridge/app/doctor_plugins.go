package app

import (
	"context"

	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/transfer/tables"
)

// checkLicensePlugins looks on the database server for the tables of a plugin that the shop may want to leave.
func (a *App) checkLicensePlugins(ctx context.Context) (findings []finding.Finding) {
	if a.Settings.Database.MySQL == nil {
		return nil
	}
	sources, err := tables.Find(ctx, a.DB)
	if err != nil {
		return finding.One(finding.Warning, "The database server does not list its tables: %s.", err)
	}
	for _, source := range sources {
		form, err := a.Licenses.ImportedProtocol(ctx, source.Plugin)
		secrets := " --secrets DIR"
		if source.Plugin == config.APIManager {
			secrets = ""
		}
		switch {
		case err != nil:
			return finding.One(finding.Failed, "The database cannot be read: %s.", err)
		case form != "":
			findings = append(findings, finding.New(finding.OK, "%s has been imported, and its clients are answered.", source.Plugin.Title()))
		default:
			findings = append(findings, finding.New(finding.Warning,
				"%s has tables in %s, and its keys have not been imported. See what would move in: keybridge import --from %s --tables %[2]s%[4]s --dry-run",
				source.Plugin.Title(), source.Tables, source.Plugin, secrets))
		}
	}
	return findings
}
