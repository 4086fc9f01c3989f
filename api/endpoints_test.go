package api_test

import (
	"encoding/json"
	"strings"
	"testing"

	"keybridge/notify/outgoing"
)

func TestAnAdminManagesWebhookEndpoints(t *testing.T) {
	onEach(t, func(s *server) {
		added := s.admin("POST /webhook-endpoints", `{"url": " http://127.0.0.1:1/crm "}`).isExactly(201, `{"id": 1, "url": "http://127.0.0.1:1/crm",
			"event_types": [], "enabled": true, "secret": "~whsec_", "added_at": "2026-07-01T12:00:00Z", "backlog": 0, "failing": false,
			"last_outcome": null, "last_tried_at": null}`)
		s.admin("GET /webhook-endpoints/1", "").isExactly(200, added.body)
		every, err := json.Marshal(outgoing.EventTypes())
		s.Must(err)
		s.admin("POST /webhook-endpoints", `{"url": "http://127.0.0.1:1/all", "event_types": `+string(every)+`}`).is(201, `{"event_types": `+string(every)+`}`)

		s.issue("acme-seo", "agency")
		s.admin("PATCH /webhook-endpoints/1", `{"enabled": false, "event_types": ["license.renewed", "license.renewed"]}`).
			is(200, `{"enabled": false, "event_types": ["license.renewed"], "url": "~/crm", "backlog": 1, "secret": "`+added.field("secret")+`"}`)
		s.admin("GET /webhook-endpoints/1/messages", "").isExactly(200, `{"next_cursor": null, "data": [{"id": "~msg_", "type": "license.created",
			"license_id": 1, "status": "pending", "outcome": null, "attempts": 0, "queued_at": "2026-07-01T12:00:00Z", "last_tried_at": null}]}`)
		s.admin("GET /webhook-endpoints?limit=1", "").is(200, `{"data": [{"id": 2, "secret": "<absent>"}], "next_cursor": "2"}`)
		s.admin("GET /webhook-endpoints?limit=1&cursor=2", "").is(200, `{"data": [{"id": 1}], "next_cursor": null}`)

		s.admin("DELETE /webhook-endpoints/1", "").isExactly(200, `{"id": 1, "removed": true}`)
		for _, route := range []string{"GET /webhook-endpoints/1", "PATCH /webhook-endpoints/1", "DELETE /webhook-endpoints/1", "GET /webhook-endpoints/1/messages"} {
			s.admin(route, `{}`).refuses(404, "not_found", "webhook endpoint")
		}
	})
}

func TestABadEndpointIsRefusedAndChangesNothing(t *testing.T) {
	s := onSQLite(t)
	before := s.admin("POST /webhook-endpoints", `{"url": "http://127.0.0.1:1/crm"}`)
	for body, words := range map[string]string{
		`{"url": ""}`: "url", `{"url": "127.0.0.1/hook"}`: "url must", `{"url": "ftp://127.0.0.1/"}`: "url must", `{"url": "http:///hook"}`: "url must",
		`{"url": "http://127.0.0.1:99999/"}`: "url must", `{"url": "http://127.0.0.1/a b"}`: "url must", `{"url": "http://127.0.0.1/a\nb"}`: "url must",
		`{"url": "http://me:secret@127.0.0.1/"}`:                                       "password",
		`{"url": "http://127.0.0.1/` + strings.Repeat("a", 2000) + `"}`:                "at most 2000",
		`{"url": "http://127.0.0.1/", "event_types": ["license.cancelled_to_active"]}`: "license.cancelled_to_active",
		`{"url": "http://127.0.0.1/", "event_types": "license.created"}`:               "a list of strings",
		`{"url": "http://127.0.0.1/", "secret": "mine"}`:                               "unknown field",
	} {
		s.admin("POST /webhook-endpoints", body).refuses(400, "invalid_request", words)
		s.admin("PATCH /webhook-endpoints/1", body).refuses(400, "invalid_request", words)
	}
	s.admin("GET /webhook-endpoints", "").is(200, `{"data": [{"id": 1}]}`)
	s.admin("GET /webhook-endpoints/1", "").isExactly(200, before.body)
}
