package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"keybridge/brand"
	"keybridge/brand/language"
	"keybridge/cmd/keybridge/app"
)

type languageCommand struct {
	Template languageTemplateCommand `cmd:"" help:"Print the .pot file of all strings, from which a new translation begins."`
	Export   languageExportCommand   `cmd:"" help:"Print the .po file of a language, to correct or complete it."`
	Add      languageAddCommand      `cmd:"" help:"Add a language from a .po file, or correct one. Running servers use it at once."`
	Remove   languageRemoveCommand   `cmd:"" help:"Remove your file for a language."`
}

type languageTemplateCommand struct{}

func (languageTemplateCommand) Run() error {
	_, err := fmt.Print(language.Template)
	return err
}

type languageExportCommand struct {
	Language string `arg:"" help:"Its tag, such as de."`
}

func (c languageExportCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		current, err := a.Brand.Current(ctx)
		if err != nil {
			return err
		}
		l, err := current.LanguageTagged(c.Language)
		if err == nil {
			_, err = fmt.Print(l.Export())
		}
		return err
	})
}

type languageAddCommand struct {
	File *os.File `arg:"" help:"The .po file; - is standard input."`
}

func (c languageAddCommand) Run(ctx context.Context) error {
	defer c.File.Close()
	data, err := io.ReadAll(io.LimitReader(c.File, language.MaxFileBytes+1))
	if err != nil {
		return err
	}
	return withApp(ctx, func(a *app.App) error {
		added, err := a.Brand.AddTranslation(ctx, data)
		if err != nil {
			return err
		}
		for _, f := range brand.Review(added) {
			fmt.Println(f.Message)
		}
		return nil
	})
}

type languageRemoveCommand struct {
	Language string `arg:"" help:"Its tag, such as it."`
}

func (c languageRemoveCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		err := a.Brand.RemoveTranslation(ctx, c.Language)
		if err == nil {
			fmt.Printf("Your file for %s is removed.\n", c.Language)
		}
		return err
	})
}
