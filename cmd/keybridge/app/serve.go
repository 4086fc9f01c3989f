package app

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"
)

// Serve answers requests and runs the jobs until ctx ends. It then finishes the open requests.
func (a *App) Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      60 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    32 << 10,
		ErrorLog:          slog.NewLogLogger(slog.Default().Handler(), slog.LevelWarn),
	}
	ctx, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { a.logTroubles(ctx) })
	running.Go(func() { a.Work(ctx) })
	running.Go(func() { a.fillCache(ctx) })
	var displaced error
	running.Go(func() {
		displaced = a.DB.Attend(ctx)
		stop()
	})
	running.Go(func() {
		<-ctx.Done()
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 25*time.Second)
		defer cancel()
		if server.Shutdown(grace) != nil {
			_ = server.Close()
		}
	})
	err := server.Serve(listener)
	stop()
	running.Wait()
	if errors.Is(err, http.ErrServerClosed) {
		return displaced
	}
	return err
}

// fillCache tries once. Whatever it has not read is read when a site asks.
func (a *App) fillCache(ctx context.Context) {
	if filled, err := a.Cache.Fill(ctx); err != nil && ctx.Err() == nil {
		slog.Warn("the cache was not filled to the end", "licenses", filled, "error", err)
	}
}
