package webhooks

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"time"

	"gorm.io/gorm"

	"keybridge/billing"
	"keybridge/internal/text"
	"keybridge/models"
)

const (
	maxBody      = 8 << 20
	largeBody    = 256 << 10 // an order of a few hundred lines
	largeAtOnce  = 4
	storeTimeout = 25 * time.Second
)

// Handler verifies a store's webhook, stores it, and only then answers 200. It does so for every
// signed body, however useless, because WooCommerce never retries and disables a webhook that keeps failing.
func (in *Inbox) Handler(provider string) http.Handler {
	store := in.billing.Store(provider)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, done, err := in.readBody(w, r)
		defer done()
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			refuse(w, http.StatusRequestEntityTooLarge, "too_large", "A webhook's body may be at most 8 MiB.")
			return
		}
		if errors.Is(err, context.DeadlineExceeded) {
			refuse(w, http.StatusServiceUnavailable, "unavailable", "Too many large deliveries are arriving at once.")
			return
		}
		if err != nil {
			refuse(w, http.StatusBadRequest, "invalid_request", "The body did not arrive whole.")
			return
		}
		envelope, err := store.Verify(r.Header, body)
		if err != nil {
			slog.Warn("refused a webhook", "store", provider, "reason", err)
			refuse(w, store.RefusalStatus(), "invalid_signature", err.Error())
			return
		}
		if !envelope.Ping {
			if err := in.store(r.Context(), provider, envelope, body); err != nil {
				slog.Error("cannot store a webhook", "store", provider, "error", err)
				refuse(w, http.StatusServiceUnavailable, "unavailable", "The delivery could not be stored.")
				return
			}
		}
		answer(w, http.StatusOK, map[string]bool{"received": true})
	})
}

// readBody has large bodies take turns until they are done with. Anyone can send one, because its signature is checked
// only after it is read, and a flood of them must not use up the memory.
func (in *Inbox) readBody(w http.ResponseWriter, r *http.Request) (body []byte, done func(), err error) {
	done = func() {}
	if r.ContentLength > maxBody {
		return nil, done, &http.MaxBytesError{Limit: maxBody}
	}
	source := http.MaxBytesReader(w, r.Body, maxBody)
	if body, err = io.ReadAll(io.LimitReader(source, largeBody)); err != nil || len(body) < largeBody {
		return body, done, err
	}
	select {
	case in.largeTurns <- struct{}{}:
	case <-r.Context().Done():
		return nil, done, r.Context().Err()
	}
	body, err = io.ReadAll(io.MultiReader(bytes.NewReader(body), source))
	return body, func() { <-in.largeTurns }, err
}

func (in *Inbox) store(ctx context.Context, provider string, envelope billing.Envelope, body []byte) error {
	// A sender that hangs up will not send it again.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	defer in.wake()
	now := in.licenses.Now()
	return in.db.Write(ctx, func(tx *gorm.DB) error {
		return tx.Create(&models.Delivery{
			Provider: provider, Topic: text.Line(envelope.Topic, 100), Source: text.Line(envelope.Source, 500),
			Body: body, Status: models.DeliveryPending, ReceivedAt: now, QueuedAt: now,
		}).Error
	})
}

func refuse(w http.ResponseWriter, status int, code, message string) {
	answer(w, status, map[string]any{"error": map[string]string{"code": code, "message": message}})
}

func answer(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the sender has gone
}
