package app

import (
	"time"

	"keybridge/notify/outgoing"
)

// outgoingJobs may run on every node at once: the service takes the locks and leases that it needs.
func (a *App) outgoingJobs() []*job {
	return []*job{
		{name: "webhook queue", every: outgoing.PollEvery, run: a.Outgoing.Queue},
		{name: "webhook sending", every: outgoing.PollEvery, remote: true, run: a.Outgoing.Send},
		{name: "webhook sweep", every: time.Minute, run: a.Outgoing.Sweep},
	}
}
