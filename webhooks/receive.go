package webhooks

import (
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
	storeTimeout = 25 * time.Second
)

// Handler verifies a store's webhook, stores it, and only then answers 200. It does so for every
// signed body, however useless, because WooCommerce never retries and disables a webhook that keeps failing.
func (in *Inbox) Handler(provider string) http.Handler {
	store := in.billing.Store(provider)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := readBody(w, r)
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			refuse(w, http.StatusRequestEntityTooLarge, "too_large", "A webhook's body may be at most 8 MiB.")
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

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.ContentLength > maxBody {
		return nil, &http.MaxBytesError{Limit: maxBody}
	}
	return io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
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
