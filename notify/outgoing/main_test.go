package outgoing_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"gorm.io/gorm"

	"keybridge/lifecycle/shape"
	"keybridge/models"
	"keybridge/notify/outgoing"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// hook is a webhook as an endpoint got it.
type hook struct {
	id, body        string
	Type, Timestamp string
	Data            struct {
		License    shape.License
		Activation *shape.Activation
		OldStatus  string `json:"old_status"`
		NewStatus  string `json:"new_status"`
	}
}

// receiver is an endpoint that checks every signature.
type receiver struct {
	s  *testkit.Server
	id int64

	mu     sync.Mutex
	secret string
	hooks  []hook
	answer func(http.ResponseWriter, *http.Request, hook)
}

func listen(s *testkit.Server, types ...string) *receiver {
	r := &receiver{s: s}
	server := httptest.NewServer(r)
	s.T.Cleanup(server.Close)
	endpoint, err := s.Outgoing.Add(s.T.Context(), server.URL+"/hook?token=hush", types)
	s.Must(err)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.id, r.secret = endpoint.ID, endpoint.Secret
	return r
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	h := hook{id: request.Header.Get("webhook-id"), body: string(body)}
	unreadable := json.Unmarshal(body, &h)
	r.mu.Lock()
	r.hooks = append(r.hooks, h)
	secret, answer := r.secret, r.answer
	r.mu.Unlock()

	verifier, err := standardwebhooks.NewWebhook(secret)
	if err == nil {
		err = verifier.Verify(body, request.Header)
	}
	if err != nil || unreadable != nil {
		r.s.T.Errorf("signature: %v; body: %v", err, unreadable)
	}
	if answer != nil {
		answer(w, request, h)
	}
}

func (r *receiver) answerBy(answer func(http.ResponseWriter, *http.Request, hook)) *receiver {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answer = answer
	return r
}

func (r *receiver) answerWith(status int) *receiver {
	return r.answerBy(func(w http.ResponseWriter, _ *http.Request, _ hook) { w.WriteHeader(status) })
}

func (r *receiver) take() []hook {
	r.mu.Lock()
	defer r.mu.Unlock()
	hooks := r.hooks
	r.hooks = nil
	return hooks
}

// expect wants these types to have arrived since the last call.
func (r *receiver) expect(want ...string) []hook {
	r.s.T.Helper()
	hooks := r.take()
	var got []string
	for _, h := range hooks {
		got = append(got, h.Type)
	}
	if !slices.Equal(got, want) {
		r.s.T.Fatalf("endpoint %d got %v, want %v", r.id, got, want)
	}
	return hooks
}

func (r *receiver) state() outgoing.Endpoint {
	endpoint, err := r.s.Outgoing.Endpoint(r.s.T.Context(), r.id)
	r.s.Must(err)
	return endpoint
}

func (r *receiver) change(change outgoing.Change) {
	_, err := r.s.Outgoing.Update(r.s.T.Context(), r.id, change)
	r.s.Must(err)
}

// stored reads the endpoint's messages with their bodies, oldest first.
func (r *receiver) stored() (messages []models.WebhookMessage) {
	r.s.Must(r.s.DB.Read(r.s.T.Context()).Where("endpoint_id = ?", r.id).Order("id").Find(&messages).Error)
	return messages
}

// shiftGaps stands in for real time: it moves every retry that has been set by so many milliseconds.
func shiftGaps(s *testkit.Server, by int64) {
	for _, table := range []string{"kb_webhook_endpoints", "kb_webhook_messages"} {
		s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error {
			return tx.Exec("UPDATE "+table+" SET due_ms = due_ms + ? WHERE due_ms > 0", by).Error
		}))
	}
}

const hourMs = 3_600_000

func issue(s *testkit.Server) testkit.License {
	return s.Issue("acme-forms-pro", "standard", testkit.Object{"name": "Olive Owner"})
}
