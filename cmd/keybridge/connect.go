package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"

	"keybridge/billing/woocommerce"
	"keybridge/cmd/keybridge/app"
	"keybridge/config"
)

type connectCommand struct {
	WooCommerce connectWooCommand `cmd:"" name:"woocommerce" help:"Create or repair the shop's webhooks, connect the shop plugin, and print a draft catalog from its products."`
}

type connectWooCommand struct {
	DeliveryURL string `placeholder:"URL" help:"Where the shop sends webhooks, if it does not reach Keybridge at KEYBRIDGE_URL."`
}

func (c connectWooCommand) Run(ctx context.Context) error {
	deliveryURL, err := c.deliveryURL()
	if err != nil {
		return err
	}
	return withAppOrNew(ctx, func(a *app.App) error {
		switch {
		case !a.Woo.Online():
			return errors.New("connect needs the shop's REST credentials; add a Read/Write key under WooCommerce > Settings > Advanced > REST API, " +
				"and set KEYBRIDGE_WOO_URL, KEYBRIDGE_WOO_CONSUMER_KEY and KEYBRIDGE_WOO_CONSUMER_SECRET")
		case a.Settings.Woo.WebhookSecret == "":
			return errors.New("KEYBRIDGE_WOO_WEBHOOK_SECRET is not set; make one with openssl rand -hex 32, set it here and for keybridge serve, and run this again")
		}
		catalog, err := a.Licenses.Catalog(ctx)
		if err != nil {
			return err
		}
		// Standard output is only the draft, so that it can be sent to a file.
		report := func(line string) { fmt.Fprintln(os.Stderr, line) }
		var draft string
		if err = a.ConnectShop(ctx, deliveryURL, report); err == nil {
			draft, err = a.Woo.DraftCatalog(ctx, catalog)
		}
		if err != nil {
			return fmt.Errorf("%w. %s It is safe to run this again", err, woocommerce.Remedy(err))
		}
		if _, err := fmt.Print(draft); err != nil {
			return err
		}
		report("Next: check the draft, apply it with keybridge catalog apply FILE, and license past orders with keybridge sync --all.")
		return nil
	})
}

// deliveryURL takes the server's address with or without the route.
func (c connectWooCommand) deliveryURL() (string, error) {
	if c.DeliveryURL == "" {
		return "", nil
	}
	address, err := url.Parse(c.DeliveryURL)
	if err != nil || config.CheckBaseURL(c.DeliveryURL) != nil || strings.Contains(address.Path, " ") {
		return "", errors.New("--delivery-url is not a web address; write it like http://keybridge:8080" + woocommerce.WebhookPath)
	}
	return strings.TrimSuffix(strings.TrimRight(address.String(), "/"), woocommerce.WebhookPath) + woocommerce.WebhookPath, nil
}
