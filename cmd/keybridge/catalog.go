package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/internal/text"
)

type catalogCommand struct {
	Apply catalogApplyCommand `cmd:"" help:"Create and update products and plans from a YAML file. Nothing is deleted."`
	Show  catalogShowCommand  `cmd:"" help:"Print the catalog as YAML."`
}

type catalogApplyCommand struct {
	File string `arg:"" help:"The catalog file, or - for standard input."`
}

func (c catalogApplyCommand) Run(ctx context.Context) error {
	data, err := c.read()
	if err != nil {
		return fmt.Errorf("cannot read the catalog: %w", err)
	}
	return withAppOrNew(ctx, func(a *app.App) error {
		before, err := a.Licenses.Catalog(ctx)
		if err != nil {
			return err
		}
		catalog, err := a.Licenses.ApplyCatalog(ctx, data)
		if err != nil {
			return fmt.Errorf("%s: %w", c.File, err)
		}
		plans := 0
		for _, product := range catalog.Products {
			plans += len(product.Plans)
		}
		fmt.Printf("The catalog has %s and %s.\n", text.Count(len(catalog.Products), "product"), text.Count(plans, "plan"))
		reach, err := a.ReachSince(ctx, before)
		if err != nil {
			return fmt.Errorf("the catalog is applied, but the licenses that it reaches were not counted: %w; keybridge recalculate --dry-run lists them", err)
		}
		for _, sentence := range reach.Sentences() {
			fmt.Println(sentence)
		}
		if reach.Pending > 0 {
			fmt.Println("Add --dry-run to see them first.")
		}
		return nil
	})
}

// read stops one byte past the limit, which is enough for the parser to refuse the file.
func (c catalogApplyCommand) read() ([]byte, error) {
	file, err := openInput(c.File)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, config.MaxCatalogBytes+1))
}

type catalogShowCommand struct{}

func (catalogShowCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		catalog, err := a.Licenses.Catalog(ctx)
		if err != nil {
			return err
		}
		data, err := catalog.File().YAML()
		if err != nil {
			return err
		}
		_, err = os.Stdout.Write(data)
		return err
	})
}
