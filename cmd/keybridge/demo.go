package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"

	"keybridge/cmd/keybridge/app"
	"keybridge/cmd/keybridge/demo"
	"keybridge/config"
)

type demoCommand struct {
	Addr string `help:"Where to listen. The default is 127.0.0.1:8080, or a free port if that is taken." env:"KEYBRIDGE_ADDR"`
}

// Run reads no other setting, so that it can never touch a real installation.
func (c demoCommand) Run(ctx context.Context) error {
	slog.SetDefault(slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn})))
	listener, err := net.Listen("tcp", cmp.Or(c.Addr, "127.0.0.1:8080"))
	if err != nil && c.Addr == "" {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("%w; choose another address with --addr", err)
	}
	dir, err := os.MkdirTemp("", "keybridge-demo-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	settings, err := config.Parse(map[string]string{
		"KEYBRIDGE_ADDR":               listener.Addr().String(),
		"KEYBRIDGE_DATA_DIR":           dir,
		"KEYBRIDGE_ADMIN_TOKEN":        rand.Text(),
		"KEYBRIDGE_WOO_WEBHOOK_SECRET": rand.Text(),
		"KEYBRIDGE_WOO_URL":            demo.ShopURL,
	})
	if err != nil {
		return err
	}
	a, err := app.Open(ctx, settings)
	if err != nil {
		return err
	}
	return errors.Join(serveDemo(ctx, a, listener), a.Close())
}

func serveDemo(ctx context.Context, a *app.App, listener net.Listener) error {
	tour := demo.New(a, os.Stdout)
	handler, err := a.Handler(ctx, false)
	if err != nil {
		return err
	}
	serving, stop := context.WithCancel(ctx)
	defer stop()
	served := make(chan error, 1)
	go func() { served <- a.Serve(serving, listener, handler) }()

	if err := tour.Run(ctx); err != nil && ctx.Err() == nil {
		stop()
		return errors.Join(err, <-served)
	}
	return <-served
}
