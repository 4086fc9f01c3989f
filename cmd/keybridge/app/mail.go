package app

import "time"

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
