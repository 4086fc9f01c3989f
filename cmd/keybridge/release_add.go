package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"keybridge/cmd/keybridge/app"
	"keybridge/releases"
)

type releaseAddCommand struct {
	Product   string  `arg:"" help:"The product's slug."`
	Zip       string  `arg:"" help:"The zip, or - for standard input."`
	Rollout   *string `placeholder:"PERCENT" help:"Offer it to this percentage of sites. The default is 100."`
	Signature string  `placeholder:"FILE" help:"What release sign wrote. The default is ZIP.sig, if that exists."`
	Force     bool    `help:"Publish it even if its folder, main file or signers differ from the last release's."`
}

func (c releaseAddCommand) Run(ctx context.Context) error {
	options, err := c.options()
	if err != nil {
		return fmt.Errorf("cannot publish %s: %w", c.Zip, err)
	}
	file, size, err := openZip(c.Zip)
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
		published, err := a.Releases.Publish(ctx, c.Product, io.TeeReader(file, bar), options)
		_ = bar.Finish()
		if err != nil {
			return fmt.Errorf("cannot publish %s: %w", c.Zip, err)
		}
		c.report(published)
		return nil
	})
}

func (c releaseAddCommand) options() (options releases.Options, err error) {
	options.Force = c.Force
	if c.Rollout != nil {
		if options.Rollout, err = releases.ParseRollout(*c.Rollout); err != nil {
			return options, err
		}
	}
	options.Signatures, err = readShortText(cmp.Or(c.Signature, c.Zip+signatureEnding))
	if c.Signature == "" && errors.Is(err, fs.ErrNotExist) {
		return options, nil
	}
	return options, cmp.Or(err, releases.CheckSignatureFile(options.Signatures))
}

func (c releaseAddCommand) report(published releases.Published) {
	fmt.Printf("Published %s %s on the %s channel.\nSHA-256: %s\n", c.Product, published.Version, published.Channel(), published.SHA256)
	for _, key := range releases.SignersOf(published.Release) {
		fmt.Println("Signed with:", key)
	}
	if published.Rollout < releases.Everyone {
		fmt.Printf("It is offered to %d%% of sites. Widen that with keybridge release rollout.\n", published.Rollout)
	}
	for _, warning := range published.Warnings {
		fmt.Println(warning)
	}
}

// openZip gives a size of -1 for a pipe.
func openZip(name string) (*os.File, int64, error) {
	if name == "-" {
		return os.Stdin, -1, nil
	}
	info, err := os.Stat(name)
	if err != nil {
		return nil, 0, err
	}
	if info.IsDir() {
		return nil, 0, errors.New("it is a folder; zip it first")
	}
	if err := releases.CheckSize(info.Size()); err != nil {
		return nil, 0, err
	}
	file, err := os.Open(name)
	return file, cmp.Or(info.Size(), -1), err
}
