package outgoing

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/retry"
	"keybridge/internal/text"
	"keybridge/models"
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

func ready(db *gorm.DB) *gorm.DB {
	return db.Model(&models.WebhookEndpoint{}).Where("enabled = ? AND due_ms <= ?", true, time.Now().UnixMilli())
}

func dueMessages(db *gorm.DB) *gorm.DB {
	return pending(db).Where("due_ms <= ?", time.Now().UnixMilli())
}

func (s *Service) dueEndpoints(ctx context.Context) (ids []int64, err error) {
	db := s.db.Read(ctx)
	err = ready(db).Where("EXISTS (?)", dueMessages(db).Select("1").Where("endpoint_id = kb_webhook_endpoints.id")).Pluck("id", &ids).Error
	return ids, err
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
	endpoint, err := models.Find[models.WebhookEndpoint](ready(db).Where("id = ?", endpointID))
	if endpoint == nil {
		return false, err
	}
	message, err := models.Find[models.WebhookMessage](dueMessages(db).Where("endpoint_id = ?", endpointID).Order("attempts, id"))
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

func (s *Service) record(ctx context.Context, endpoint models.WebhookEndpoint, message models.WebhookMessage, sent bool, outcome string) error {
	now := s.licenses.Now()
	ofEndpoint := map[string]any{"last_outcome": outcome, "last_tried_at": now, "failures": 0}
	ofMessage := map[string]any{"outcome": outcome, "last_tried_at": now, "attempts": message.Attempts + 1}
	if sent {
		ofMessage["status"], ofMessage["body"] = models.WebhookSent, nil
	} else {
		ofMessage["due_ms"] = retry.NextMs(message.Attempts+1, firstGap, longestMessageGap)
		ofEndpoint["failures"], ofEndpoint["due_ms"] = endpoint.Failures+1, retry.NextMs(endpoint.Failures+1, firstGap, longestEndpointGap)
	}
	// A node that is stopping still notes what it has sent, or that would be sent again.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	return s.db.Write(ctx, func(tx *gorm.DB) error {
		// The failure of an old URL says nothing of the one that replaced it meanwhile.
		stored := tx.Model(&models.WebhookEndpoint{}).Where("id = ? AND url = ?", endpoint.ID, endpoint.URL).Updates(ofEndpoint)
		if stored.Error != nil || stored.RowsAffected == 0 && !sent {
			return stored.Error
		}
		return tx.Model(&models.WebhookMessage{ID: message.ID}).Updates(ofMessage).Error
	})
}
