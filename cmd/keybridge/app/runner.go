package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"
)

// remoteBudget is how long setting the clock waits for a job that calls another system.
const remoteBudget = 10 * time.Second

// job is work that a serving node does again and again.
type job struct {
	name   string
	every  time.Duration
	wake   <-chan struct{} // may start it early
	alone  bool            // only one node runs it at a time
	remote bool            // it calls another system, and so may fail or hang through no fault of ours
	run    func(context.Context) error

	turn chan struct{} // held while it runs on this node
}

// Work runs the jobs until ctx ends.
func (a *App) Work(ctx context.Context) {
	var running sync.WaitGroup
	for _, j := range a.jobs {
		running.Go(func() { a.repeat(ctx, j) })
	}
	running.Wait()
}

func (a *App) repeat(ctx context.Context, j *job) {
	ticker := time.NewTicker(j.every)
	defer ticker.Stop()
	var loggedAt time.Time
	for {
		err := a.runOnce(ctx, j)
		if ctx.Err() != nil {
			return
		}
		// An outage is logged once a minute, not at every round.
		if err != nil && time.Since(loggedAt) >= time.Minute-time.Second {
			loggedAt = time.Now()
			slog.Error("a job failed, and will be tried again", "job", j.name, "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-j.wake:
		}
	}
}

func (a *App) runOnce(ctx context.Context, j *job) (err error) {
	select {
	case j.turn <- struct{}{}:
		defer func() { <-j.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	// Validation must go on, whatever a job runs into.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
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
	if err := a.Licenses.SetClock(ctx, now); err != nil {
		return err
	}
	return a.RunJobs(ctx)
}

// RunJobs runs every job once.
func (a *App) RunJobs(ctx context.Context) error {
	var errs []error
	for _, j := range a.jobs {
		if !j.remote {
			errs = append(errs, a.runOnce(ctx, j))
			continue
		}
		limited, cancel := context.WithTimeout(ctx, remoteBudget)
		if err := a.runOnce(limited, j); err != nil {
			slog.Warn("a job failed, and will be tried again", "job", j.name, "error", err)
		}
		cancel()
	}
	return errors.Join(errs...)
}
