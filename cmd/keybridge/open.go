package main

import (
	"context"
	"errors"
	"log/slog"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/models"
)

// loadSettings reads the settings, after it has named each variable that is none.
// It may leave the current folder, as joinService says.
func loadSettings() (config.Settings, error) {
	if err := joinService(); err != nil {
		return config.Settings{}, err
	}
	for _, unread := range config.FindUnread() {
		slog.Warn(unread.String())
	}
	return config.Load()
}

// withApp opens the configured installation for the length of a command, and fails if there is none.
func withApp(ctx context.Context, command func(*app.App) error) error {
	return openApp(ctx, models.MustExist, command)
}

// withAppOrNew is withApp for a command with which an installation may begin.
func withAppOrNew(ctx context.Context, command func(*app.App) error) error {
	return openApp(ctx, announceNew, command)
}

func announceNew(ctx context.Context, settings config.Settings) error {
	exists, err := models.Exists(ctx, settings)
	if !exists && err == nil {
		slog.Warn("creating a new, empty database in " + models.Place(settings) +
			"; if you have one already, run this in its folder, or with its KEYBRIDGE_DATA_DIR or KEYBRIDGE_DATABASE_URL")
	}
	return err
}

func openApp(ctx context.Context, lookFirst func(context.Context, config.Settings) error, command func(*app.App) error) error {
	settings, err := loadSettings()
	if err != nil {
		return err
	}
	if err := lookFirst(ctx, settings); err != nil {
		return err
	}
	a, err := app.Open(ctx, settings)
	if err != nil {
		return err
	}
	return errors.Join(command(a), a.Close())
}
