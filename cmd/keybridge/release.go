package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"keybridge/cmd/keybridge/app"
	"keybridge/internal/clock"
	"keybridge/releases"
)

type releaseCommand struct {
	Add      releaseAddCommand      `cmd:"" help:"Publish a zip as a version of a product."`
	List     releaseListCommand     `cmd:"" help:"List a product's versions, the highest first."`
	Withdraw releaseWithdrawCommand `cmd:"" help:"Stop offering and serving a version. Adding its zip again brings it back."`
}

type releaseAddCommand struct {
	Product string `arg:"" help:"The product's slug."`
	Zip     string `arg:"" help:"The zip, or - for standard input."`
}

func (c releaseAddCommand) Run(ctx context.Context) error {
	file, size, err := c.open()
	if err != nil {
		return fmt.Errorf("cannot publish %s: %w", c.Zip, err)
	}
	defer func() { _ = file.Close() }()
	return withApp(ctx, func(a *app.App) error {
		bar := newBar(size, "Publishing")
		// One byte is held back, so that the bar stays while the zip is checked and stored.
		if size > 0 {
			bar.AddMax(1)
		}
		release, err := a.Releases.Publish(ctx, c.Product, io.TeeReader(file, bar))
		_ = bar.Finish()
		if err != nil {
			return fmt.Errorf("cannot publish %s: %w", c.Zip, err)
		}
		fmt.Printf("Published %s %s on the %s channel.\nSHA-256: %s\n", c.Product, release.Version, release.Channel(), release.SHA256)
		return c.noteHigher(ctx, a, release)
	})
}

// open gives a size of -1 for a pipe.
func (c releaseAddCommand) open() (*os.File, int64, error) {
	if c.Zip == "-" {
		return os.Stdin, -1, nil
	}
	info, err := os.Stat(c.Zip)
	if err != nil {
		return nil, 0, err
	}
	if info.IsDir() {
		return nil, 0, errors.New("it is a folder; zip it first")
	}
	if err := releases.CheckSize(info.Size()); err != nil {
		return nil, 0, err
	}
	file, err := os.Open(c.Zip)
	return file, cmp.Or(info.Size(), -1), err
}

// noteHigher tells of a release that no site will be offered, as PHP's order of versions can surprise.
func (c releaseAddCommand) noteHigher(ctx context.Context, a *app.App, release releases.Release) error {
	product, err := a.Releases.Product(ctx, c.Product)
	if err != nil {
		return err
	}
	latest, err := a.Releases.Latest(ctx, product, release.Beta)
	if latest != nil && latest.ID != release.ID {
		fmt.Printf("Sites are still offered %s, which WordPress counts as higher.\n", latest.Version)
	}
	return err
}

type releaseListCommand struct {
	Product string `arg:"" help:"The product's slug."`
}

func (c releaseListCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		product, err := a.Releases.Product(ctx, c.Product)
		if err != nil {
			return err
		}
		all, err := a.Releases.List(ctx, product)
		if err != nil {
			return err
		}
		if len(all) == 0 {
			fmt.Printf("%s has no release. Publish one with keybridge release add.\n", c.Product)
			return nil
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "VERSION\tCHANNEL\tPUBLISHED\tBYTES\tSHA-256")
		for _, release := range all {
			channel := release.Channel()
			if release.WithdrawnAt != nil {
				channel = "withdrawn"
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%s\n", release.Version, channel, clock.Date(release.PublishedAt, a.Settings.Zone), release.Size, release.SHA256)
		}
		return table.Flush()
	})
}

type releaseWithdrawCommand struct {
	Product string `arg:"" help:"The product's slug."`
	Version string `arg:"" help:"The version to withdraw."`
}

func (c releaseWithdrawCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		release, err := a.Releases.Withdraw(ctx, c.Product, c.Version)
		if err == nil {
			fmt.Printf("%s %s is withdrawn. Sites that have installed it keep it.\n", c.Product, release.Version)
		}
		return err
	})
}
