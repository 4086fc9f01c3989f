package main

import (
	"context"
	"fmt"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
)

// healthCommand is for a container's health check, where there is no curl.
type healthCommand struct{}

func (healthCommand) Run(ctx context.Context) error {
	if err := joinService(); err != nil {
		return err
	}
	settings, err := config.Load()
	if err != nil {
		return err
	}
	if _, err := app.AskReady(ctx, settings.Addr); err != nil {
		return err
	}
	fmt.Println("ready")
	return nil
}
