package setup

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"keybridge/billing/woocommerce"
	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/lifecycle/catalog"
)

const (
	catalogFile = "catalog.yaml"
	// packageFolder is where the Debian package's service runs.
	packageFolder = "/var/lib/keybridge"
)

// sampleCatalog is the draft where no shop lists the products.
const sampleCatalog = `# A draft. Check the lines marked "check", then run: keybridge catalog apply catalog.yaml
products:
  - slug: my-plugin # check: the slug that your plugin sends, usually its folder's name. It cannot be changed later
    name: My Plugin # check
    plans:
      - slug: standard
        seats: 1 # check: a number of sites, or unlimited
        term: 1y # check: 30d, 6m, 1y, lifetime or subscription
        stripe: [] # check: the ids of the prices that sell it, such as price_1AbC
        woocommerce: [] # check: the ids of the products or variations that sell it
`

// Apply saves the secrets before the database or the shop learns of them, so that it can be cut off and run again.
func (o *Outcome) Apply(ctx context.Context) error {
	if err := config.WriteDotEnv(o.changes); err != nil {
		return err
	}
	if len(o.changes) == 0 {
		fmt.Println("\n.env stays as it is.")
	} else {
		names := strings.Join(slices.Sorted(maps.Keys(o.changes)), ", ")
		fmt.Printf("\nWrote to .env: %s.\n", strings.ReplaceAll(names, "KEYBRIDGE_", ""))
	}
	settings, err := config.Load()
	if err != nil {
		return err
	}
	if settings.Secret == "" || o.changes[secretFile] != "" {
		fmt.Printf("Keep a copy of %s and of %s. Without that secret no license key can be read, even from a backup.\n", fullPath(".env"), fullPath(settings.SecretPath()))
	} else if o.changes[secret] != "" {
		fmt.Printf("Keep a copy of %s. Without its secret no license key can be read, even from a backup.\n", fullPath(".env"))
	}
	a, err := app.Open(ctx, settings)
	if err == nil {
		err = errors.Join(o.finish(ctx, a), a.Close())
	}
	if err != nil {
		return fmt.Errorf("%s. The answers are saved, so run keybridge init again to finish", clause(err))
	}
	fmt.Println("\nNext:")
	for i, step := range o.progress.nextSteps(settings.Addr, settings.URL) {
		fmt.Printf("%d. %s\n", i+1, step)
	}
	return nil
}

func (o *Outcome) finish(ctx context.Context, a *app.App) error {
	current, err := a.Licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	folder, _ := os.Getwd() // only to word a hint
	p := &o.progress
	p.hasShop, p.hasKey, p.hasCatalog = a.Settings.Woo.URL != "", a.Woo.Online(), len(current.Products) > 0
	p.lacksStripe = !p.hasShop && (!a.Stripe.Online() || a.Settings.Stripe.WebhookSecret == "")
	p.isRunning, p.isStale, p.isPackaged = o.running != "", len(o.changes) > 0, folder == packageFolder
	if p.isRunning && o.running != a.Licenses.Vault().InstallationID() {
		p.isStale = true
		report(finding.New(finding.Warning, "The server on %s has another secret. Check that it runs in this folder.", a.Settings.Addr))
	}
	if p.hasKey {
		if err := a.ConnectShop(ctx, o.deliveryURL, func(line string) { fmt.Println(line) }); err != nil {
			return fmt.Errorf("%w. %s", err, woocommerce.Remedy(err))
		}
	} else if p.isMovingIn && p.hasShop {
		fmt.Println("The shop is not connected, and its REST key is not saved, so that no order gets two keys.")
	}
	if !isMissing(catalogFile) {
		fmt.Println(fullPath(catalogFile) + " stays as it is.")
		return nil
	}
	draft, err := o.draft(ctx, current)
	if err == nil {
		err = config.WriteNew(catalogFile, draft, 0o644)
	}
	if err == nil {
		fmt.Println("Wrote a draft to " + fullPath(catalogFile) + ".")
	}
	return err
}

func (o *Outcome) draft(ctx context.Context, current *catalog.Catalog) (string, error) {
	switch {
	case o.shop.ConsumerKey != "":
		return woocommerce.New(o.shop).DraftCatalog(ctx, current)
	case len(current.Products) == 0:
		return sampleCatalog, nil
	}
	text, err := current.File().YAML()
	return string(text), err
}

// fullPath is for messages: with the Debian package, the files are not in the admin's folder.
func fullPath(name string) string {
	if path, err := filepath.Abs(name); err == nil {
		return path
	}
	return name
}
