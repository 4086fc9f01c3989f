package app

import (
	"context"
	"errors"
	"slices"
	"time"

	"keybridge/notify/outgoing"
)

// listJobs gives the jobs in the order in which they run when the clock is set.
func (a *App) listJobs() []*job {
	jobs := []*job{
		{name: "inbox", every: 500 * time.Millisecond, wake: a.Inbox.Arrived(), run: a.Inbox.Drain},
		{name: "changes", every: 300 * time.Millisecond, run: a.Cache.FollowChanges},
		{name: "catalog", every: 400 * time.Millisecond, run: a.followCatalog()},
	}
	jobs = append(jobs, a.troubleJobs()...)
	for _, store := range a.OnlineStores() {
		jobs = append(jobs,
			&job{name: "questions " + store, every: 500 * time.Millisecond, remote: true, run: func(ctx context.Context) error { return a.Inbox.Answer(ctx, store) }},
			&job{name: "sync " + store, every: time.Minute, remote: true, run: func(ctx context.Context) error { return a.syncIfDue(ctx, store) }},
			&job{name: "requested sync " + store, every: time.Second, remote: true, run: a.syncOnRequest(store)},
		)
	}
	jobs = append(jobs,
		&job{name: "sightings", every: 45 * time.Second, run: a.Licenses.FlushSightingsGently},
		&job{name: "abuse", every: 10 * time.Second, run: a.Licenses.ReviewAbuse},
		&job{name: "batches", every: time.Second, wake: a.Batches.Started(), run: a.Batches.Work},
		&job{name: "drafts", every: time.Hour, run: a.Batches.Sweep},
		&job{name: "review", every: time.Minute, alone: true, run: a.Billing.Review},
		&job{name: "expiry", every: time.Minute, alone: true, run: a.Licenses.RecordExpiries},
		&job{name: "release", every: time.Minute, alone: true, remote: len(a.OnlineStores()) > 0, run: a.release},
		&job{name: "erasure", every: time.Hour, alone: true, run: a.Inbox.EraseOldBodies},
		&job{name: "redaction", every: time.Hour, alone: true, run: a.Billing.RedactOld},
		&job{name: "search index", every: time.Minute, run: a.Licenses.BuildIndex},
		&job{name: "reports", every: 10 * time.Minute, run: func(ctx context.Context) error { return a.Query.KeepCount(ctx, a.Settings.Zone) }},
		&job{name: "passes", every: time.Hour, run: a.Passes.Sweep},
	)
	if a.Settings.SecretPrevious != "" {
		jobs = append(jobs, &job{name: "secret", every: time.Hour, run: a.Licenses.ChangeSecret})
	}
	if a.Woo.Online() {
		jobs = append(jobs, &job{name: "notes", every: time.Second, remote: true, run: a.writeNotes})
	}
	jobs = slices.Concat(jobs, a.mailJobs(), a.outgoingJobs())
	for _, j := range jobs {
		j.turn = make(chan struct{}, 1)
	}
	return jobs
}

// mailJobs end with sending, so that setting the clock sends all that the others have queued.
func (a *App) mailJobs() []*job {
	return []*job{
		{name: "mail for events", every: time.Second, run: a.Mail.QueueNews},
		{name: "mail for owed keys", every: 2 * time.Second, run: a.Mail.QueueOwedKeys},
		{name: "mail reminders", every: time.Minute, alone: true, run: a.Mail.QueueReminders},
		{name: "mail that is too old", every: time.Minute, alone: true, run: a.Mail.DropOld},
		{name: "mail for alerts", every: 2 * time.Second, run: a.Mail.QueueAlerts},
		{name: "mail", every: time.Second, wake: a.Mail.Queued(), remote: true, run: a.Mail.Send},
	}
}

// outgoingJobs may run on every node at once: the service takes the locks and leases that it needs.
func (a *App) outgoingJobs() []*job {
	return []*job{
		{name: "webhook queue", every: outgoing.PollEvery, run: a.Outgoing.Queue},
		{name: "webhook sending", every: outgoing.PollEvery, remote: true, run: a.Outgoing.Send},
		{name: "webhook sweep", every: time.Minute, run: a.Outgoing.Sweep},
	}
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
		return a.Billing.ReviewCatalog(ctx)
	}
}

// WorkOff gives the waiting deliveries their effect, and reports whether all of them have had it.
func (a *App) WorkOff(ctx context.Context) (bool, error) {
	done, err := a.Inbox.WorkOff(ctx)
	if done || err != nil {
		return done, err
	}
	for _, store := range a.OnlineStores() {
		if err := a.Inbox.Answer(ctx, store); err != nil {
			return false, err
		}
	}
	return a.Inbox.WorkOff(ctx)
}

// release frees the sites of licenses that are past their grace. Only an admin can undo that,
// so it first waits for every delivery that might hold a renewal, and asks the stores.
func (a *App) release(ctx context.Context) error {
	if workedOff, err := a.WorkOff(ctx); !workedOff {
		return err
	}
	if unsure, err := a.Inbox.MayMissRenewals(ctx); unsure {
		return err
	}
	due, err := a.Licenses.DueForRelease(ctx)
	if err != nil {
		return err
	}
	due, err = a.Billing.ConfirmLapsed(ctx, due)
	return errors.Join(err, a.Licenses.ReleaseLapsed(ctx, due))
}

func (a *App) writeNotes(ctx context.Context) error {
	if waiting, err := a.Billing.NotesWaiting(ctx); !waiting {
		return err
	}
	_, err := a.DB.WithLease(ctx, "notes", func(ctx context.Context) error {
		return a.Billing.WriteNotes(ctx, a.Settings.URL+"/portal", a.ShopPlugin.AddNoteUnlessConnected)
	})
	return err
}
