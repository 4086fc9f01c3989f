package webhooks

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"net/http"
	"time"

	"keybridge/billing"
	"keybridge/internal/text"
	"keybridge/models"
)

const storeTimeout = 25 * time.Second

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
		if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
			refuseUnstored(w, provider, err)
			return
		}
		if err != nil {
			refuse(w, http.StatusBadRequest, "invalid_request", "The body did not arrive whole.")
			return
		}
		envelope, err := store.Verify(r.Header, body)
		if err != nil {
			slog.Warn("refused a webhook", "store", provider, "reason", err)
			in.refused.add(provider, r.Header, err, in.licenses.Now())
			refuse(w, store.RefusalStatus(), "invalid_signature", err.Error())
			return
		}
		if !envelope.Ping {
			in.refused.take(provider) // the secret is right, so those were not the store's
			if err := in.store(r.Context(), provider, envelope, in.billing.Redact(body)); err != nil {
				refuseUnstored(w, provider, err)
				return
			}
		}
		answer(w, http.StatusOK, map[string]bool{"received": true})
	})
}

func (in *Inbox) store(ctx context.Context, provider string, envelope billing.Envelope, body []byte) error {
	// A sender that hangs up will not send it again.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	defer in.wake()
	now := in.licenses.Now()
	return in.add(ctx, models.Delivery{
		Provider: provider, Topic: text.Line(envelope.Topic, 100), Source: text.Line(envelope.Source, 500),
		Body: body, Status: models.DeliveryPending, ReceivedAt: now, QueuedAt: now,
	})
}

func refuseUnstored(w http.ResponseWriter, provider string, err error) {
	slog.Error("cannot store a webhook", "store", provider, "error", err)
	refuse(w, http.StatusServiceUnavailable, "unavailable", "The delivery could not be stored.")
}

func refuse(w http.ResponseWriter, status int, code, message string) {
	answer(w, status, map[string]any{"error": map[string]string{"code": code, "message": message}})
}

func answer(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the sender has gone
}
