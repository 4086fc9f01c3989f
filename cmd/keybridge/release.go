package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"text/tabwriter"

	"keybridge/cmd/keybridge/app"
	"keybridge/internal/clock"
	"keybridge/releases"
)

type releaseCommand struct {
	Add      releaseAddCommand      `cmd:"" help:"Publish a zip as a version of a product."`
	List     releaseListCommand     `cmd:"" help:"List a product's versions, the highest first."`
	Rollout  releaseRolloutCommand  `cmd:"" help:"Set the percentage of sites that are offered a version."`
	Withdraw releaseWithdrawCommand `cmd:"" help:"Stop offering and serving a version."`
	Restore  releaseRestoreCommand  `cmd:"" help:"Offer a withdrawn version again."`
	Keygen   releaseKeygenCommand   `cmd:"" help:"Make a signing key, on your own machine."`
	Sign     releaseSignCommand     `cmd:"" help:"Sign a zip, on your own machine."`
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
		fmt.Fprintln(table, "VERSION\tCHANNEL\tPUBLISHED\tBYTES\tSHA-256\tROLLOUT\tSIGNATURES")
		for _, release := range all {
			channel := release.Channel()
			if release.WithdrawnAt != nil {
				channel = "withdrawn"
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%s\t%d%%\t%d\n", release.Version, channel, clock.Date(release.PublishedAt, a.Settings.Zone),
				release.Size, release.SHA256, release.Rollout, len(releases.SignersOf(release)))
		}
		return table.Flush()
	})
}

// releaseName is the arguments that name a published version.
type releaseName struct {
	Product string `arg:"" help:"The product's slug."`
	Version string `arg:"" help:"The version."`
}

func (n releaseName) edit(ctx context.Context, change releases.Change) error {
	return withApp(ctx, func(a *app.App) error {
		release, err := a.Releases.Edit(ctx, n.Product, n.Version, change)
		switch {
		case err != nil:
		case release.WithdrawnAt != nil:
			fmt.Printf("%s %s is withdrawn. Sites that have installed it keep it. keybridge release restore brings it back.\n", n.Product, release.Version)
		default:
			fmt.Printf("%s %s is offered to %d%% of sites.\n", n.Product, release.Version, release.Rollout)
		}
		return err
	})
}

type releaseRolloutCommand struct {
	releaseName
	Percent string `arg:"" help:"From 0 to 100. A site that is in stays in as it widens."`
}

func (c releaseRolloutCommand) Run(ctx context.Context) error {
	rollout, err := releases.ParseRollout(c.Percent)
	if err != nil {
		return err
	}
	return c.edit(ctx, releases.Change{Rollout: rollout})
}

type releaseWithdrawCommand struct {
	releaseName
	Yes bool `short:"y" help:"Do not ask first. A script is never asked."`
}

func (c releaseWithdrawCommand) Run(ctx context.Context) error {
	if !c.Yes && !agrees(ctx, fmt.Sprintf("Stop all downloads of %s %s?", c.Product, c.Version)) {
		return errors.New("nothing was withdrawn")
	}
	return c.edit(ctx, releases.Change{Withdrawn: new(true)})
}

type releaseRestoreCommand struct {
	releaseName
}

func (c releaseRestoreCommand) Run(ctx context.Context) error {
	return c.edit(ctx, releases.Change{Withdrawn: new(false)})
}
