package outgoing

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"keybridge/internal/text"
)

// Gaps double from firstGap. A message has its own, so that one which is refused holds up no other.
// So has an endpoint, so that a dead one gets one request for each gap however many messages wait.
const (
	firstGap           = time.Second
	longestMessageGap  = time.Hour
	longestEndpointGap = 5 * time.Minute
)

// PollEvery is how often to look for events and for messages that are due.
const PollEvery = time.Second

// Send tries every message that is due, and returns when no worker has any left. While it waits
// for a slow endpoint it goes on starting workers for the others. Any number of nodes may call it at once.
func (s *Service) Send(ctx context.Context) error {
	type result struct {
		endpointID int64
		err        error
	}
	working, finished := map[int64]bool{}, make(chan result)
	var failure error
	startWorkers := func() {
		due, err := s.dueEndpoints(ctx)
		failure = cmp.Or(failure, err)
		for _, id := range due {
			if !working[id] {
				working[id] = true
				go func() { finished <- result{id, s.work(ctx, id)} }()
			}
		}
	}
	poll := time.NewTicker(PollEvery)
	defer poll.Stop()
	for startWorkers(); len(working) > 0; {
		select {
		case <-poll.C:
			startWorkers()
		case done := <-finished:
			delete(working, done.endpointID)
			failure = cmp.Or(failure, done.err)
		}
	}
	return failure
}

// work sends one endpoint's messages, one at a time, unless another node is doing so.
func (s *Service) work(ctx context.Context, endpointID int64) (err error) {
	// The job's own recovery does not reach this goroutine.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	_, err = s.db.WithLease(ctx, fmt.Sprintf("webhook endpoint %d", endpointID), func(ctx context.Context) error {
		for {
			if sent, err := s.sendNext(ctx, endpointID); !sent || err != nil {
				return err
			}
		}
	})
	return err
}

// sendNext reads the endpoint anew for each message, because an admin may have changed it.
func (s *Service) sendNext(ctx context.Context, endpointID int64) (sent bool, err error) {
	db := s.db.Read(ctx)
	endpoint, err := readyEndpoint(db, endpointID)
	if endpoint == nil {
		return false, err
	}
	message, err := nextMessage(db, endpointID)
	if message == nil {
		return false, err
	}
	request, err := s.sign(ctx, *endpoint, *message)
	if err != nil {
		return false, err
	}
	sent, outcome := s.post(request)
	if !sent && ctx.Err() != nil {
		return false, context.Cause(ctx) // we stopped, which is not the endpoint's failure
	}
	if !sent {
		slog.Warn("an outgoing webhook failed", "endpoint", endpointID, "message", message.Code, "attempt", message.Attempts+1, "outcome", outcome)
	}
	return sent, s.record(ctx, *endpoint, *message, sent, text.Line(outcome, 500))
}
