// Command keybridge is a self-hosted license server for people who sell WordPress plugins.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

type commands struct {
	Demo        demoCommand        `cmd:"" help:"Try Keybridge on a throw-away server with a sample shop."`
	Init        initCommand        `cmd:"" help:"Set up Keybridge in this folder: shop, address, database and mail. It is safe to repeat."`
	Serve       serveCommand       `cmd:"" help:"Migrate the database and serve."`
	Catalog     catalogCommand     `cmd:"" help:"Say what is for sale."`
	Recalculate recalculateCommand `cmd:"" help:"Work purchases out again with today's catalog, after a wrong term or mapping."`
	Connect     connectCommand     `cmd:"" help:"Connect your shop."`
	ShopPlugin  shopPluginCommand  `cmd:"" help:"Write the zip of the plugin for your WooCommerce shop."`
	Release     releaseCommand     `cmd:"" help:"Sign, publish and withdraw versions of your products."`
	Language    languageCommand    `cmd:"" help:"Translate the portal and customers' mail."`
	Login       loginCommand       `cmd:"" help:"Print a one-time sign-in link for the dashboard."`
	Sync        syncCommand        `cmd:"" help:"Read what has changed in the shop and Stripe, in case a webhook was lost."`
	Import      importCommand      `cmd:"" help:"Bring in licenses from a CSV file or a license plugin's tables, with their keys."`
	Export      exportCommand      `cmd:"" help:"Print every license as CSV, with its whole key."`
	Backup      backupCommand      `cmd:"" help:"Write the data and the release files to one archive, while the server runs."`
	Restore     restoreCommand     `cmd:"" help:"Fill an empty SQLite or MySQL database from a backup."`
	Doctor      doctorCommand      `cmd:"" help:"Check each configured part, and say how to mend what fails."`
	Health      healthCommand      `cmd:"" help:"Ask the server on KEYBRIDGE_ADDR whether it is ready."`
	Version     versionCommand     `cmd:"" help:"Print the version."`

	VersionFlag kong.VersionFlag `name:"version" help:"Print the version."`
}

func main() {
	slog.SetDefault(slog.New(slog.NewTextHandler(os.Stderr, nil)))
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "keybridge:", strings.ReplaceAll(err.Error(), "\n", "; "))
		os.Exit(1)
	}
}

func run(args []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	parser, err := kong.New(&commands{},
		kong.Name("keybridge"),
		kong.Description("A license server for WordPress plugins. Settings are KEYBRIDGE_ variables, from the environment or from .env."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Vars{"version": versionLine()},
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	if err != nil {
		return err
	}
	if len(args) == 0 {
		args = []string{"--help"}
	}
	command, err := parser.Parse(args)
	if err != nil {
		return fmt.Errorf("%w; see keybridge --help", err)
	}
	startedAs := os.Geteuid()
	err = command.Run()
	if errors.Is(err, fs.ErrPermission) && os.Geteuid() != startedAs {
		return fmt.Errorf("%w. This ran as the service's user, keybridge, which must own its .env and be let into the folders that you name; /var/backups/keybridge is one such", err)
	}
	return err
}
