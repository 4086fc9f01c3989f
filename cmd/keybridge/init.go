package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"keybridge/cmd/keybridge/setup"
)

type initCommand struct {
	setup.Flags
	connectWooCommand
	SQL bool `name:"sql" help:"Only print the SQL that makes a database beside WordPress's, and its address."`
}

func (initCommand) Help() string {
	return "It asks for what the flags leave open, tries each answer, and only then writes .env. " +
		"With --shop, its key and --url it asks nothing: the rest stays as it is, or is SQLite and no mail. " +
		"Other users of this machine can see flags, so type secrets or pipe them in if you can."
}

func (c initCommand) Run(ctx context.Context) error {
	if err := joinService(); err != nil {
		return err
	}
	if c.SQL {
		return setup.PrintSQL(c.Flags)
	}
	deliveryURL, err := c.deliveryURL()
	if err != nil {
		return err
	}
	dialog := newDialog(os.Stdout)
	outcome, err := setup.Interview(ctx, c.Flags, deliveryURL, dialog.ask, dialog.atTerminal)
	if ctx.Err() != nil {
		return errors.New("stopped; nothing was changed")
	}
	if err != nil {
		return fmt.Errorf("%w. Nothing was changed", err)
	}
	return outcome.Apply(ctx)
}
