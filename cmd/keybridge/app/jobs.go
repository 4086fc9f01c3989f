package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"keybridge/billing"
)

// job is work that a serving node does again and again.
type job struct {
	name  string
	every time.Duration
	wake  <-chan struct{} // may start it early
	alone bool            // only one node runs it at a time
	run   func(context.Context) error
}

// jobs are listed in the order in which they run when the clock is set.
func (a *App) jobs() []job {
	return []job{
		{name: "inbox", every: 500 * time.Millisecond, wake: a.Inbox.Arrived(), run: a.Inbox.Drain},
		{name: "catalog", every: 400 * time.Millisecond, run: a.followCatalog()},
		{name: "sightings", every: 20 * time.Second, run: a.Licenses.FlushSightings},
		{name: "review", every: time.Minute, alone: true, run: a.review},
		{name: "expiry", every: time.Minute, alone: true, run: a.expire},
		{name: "erasure", every: time.Hour, alone: true, run: a.Inbox.EraseOldBodies},
	}
}

// Work runs the jobs until ctx ends.
func (a *App) Work(ctx context.Context) {
	var running sync.WaitGroup
	for _, j := range a.jobs() {
		running.Go(func() { a.repeat(ctx, j) })
	}
	running.Wait()
}

func (a *App) repeat(ctx context.Context, j job) {
	ticker := time.NewTicker(j.every)
	defer ticker.Stop()
	failing := false
	for {
		err := a.runOnce(ctx, j)
		// An outage is logged when it begins and ends, not at every round.
		switch {
		case ctx.Err() != nil:
			return
		case err != nil && (!failing || j.every >= time.Minute):
			slog.Error("a job failed, and will be tried again", "job", j.name, "error", err)
		case err == nil && failing:
			slog.Info("a job works again", "job", j.name)
		}
		failing = err != nil
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-j.wake:
		}
	}
}

func (a *App) runOnce(ctx context.Context, j job) (err error) {
	a.working.RLock()
	defer a.working.RUnlock()
	// Validation must go on, whatever a job runs into.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if !j.alone {
		return j.run(ctx)
	}
	_, err = a.DB.WithLease(ctx, j.name, j.run)
	return err
}

// SetClock stops the clock at now, and runs every job before it returns.
func (a *App) SetClock(ctx context.Context, now time.Time) error {
	a.working.Lock()
	defer a.working.Unlock()
	a.Clock.Set(now)
	var errs []error
	for _, j := range a.jobs() {
		errs = append(errs, j.run(ctx))
	}
	return errors.Join(errs...)
}

// followCatalog notices a catalog that a command or another node has applied, and licenses what it maps.
func (a *App) followCatalog() func(context.Context) error {
	var reviewed int64
	return func(ctx context.Context) error {
		catalog, err := a.Licenses.Catalog(ctx)
		if err != nil || catalog.Version == reviewed {
			return err
		}
		reviewed = catalog.Version
		return a.review(ctx)
	}
}

func (a *App) review(ctx context.Context) error {
	return billing.Review(ctx, a.DB, a.Licenses)
}

// expire records expiries, and releases the sites of licenses that are past their grace.
// That cannot be undone, so it waits for every delivery that might hold a renewal.
func (a *App) expire(ctx context.Context) error {
	workedOff, err := a.Inbox.WorkOff(ctx)
	if err != nil {
		return err
	}
	if err := a.Licenses.RecordExpiries(ctx); err != nil || !workedOff {
		return err
	}
	due, err := a.Licenses.DueForRelease(ctx)
	if err != nil {
		return err
	}
	return a.Licenses.ReleaseLapsed(ctx, due)
}
