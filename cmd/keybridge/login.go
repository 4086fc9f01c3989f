package main

import (
	"context"
	"fmt"
	"os"

	"keybridge/cmd/keybridge/app"
	"keybridge/web/signin"
)

type loginCommand struct{}

func (loginCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		link, err := a.Passes.NewLink(ctx, signin.Admin, signin.CommandLine)
		if err != nil {
			return err
		}
		fmt.Fprintln(os.Stderr, "Open this link to sign in to the dashboard. It works once, for 15 minutes.")
		_, err = fmt.Println(link)
		return err
	})
}
