package api_test

import (
	"bytes"
	"context"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/api"
)

func TestWithoutItsDatabaseTheServerGivesNoVerdict(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-forms-pro", "standard")
		s.send("GET /readyz", "").is(200, `{"status": "ok"}`)
		s.Must(s.DB.Close())
		for _, a := range []answer{
			s.validate(l, "example.com"), s.validate(unknown, "example.com"), s.activate(l, "example.com"),
			s.send(l.fill("DELETE /v1/licenses/{key}/domains/example.com"), ""),
			s.packEdge("validate", l, "example.com"), s.packEdge("activate", l, "example.com"), s.packEdge("deactivate", l, "example.com"),
			s.licenceForge("validate", l, "example.com"), s.licenceForge("activate", l, "example.com"), s.licenceForge("deactivate", l, "example.com"),
			s.send("POST /v1/trials", "product=acme-forms-pro&email=tina@example.com"),
			s.admin("GET /licenses", ""), s.admin("GET /licenses/1", ""), s.admin("GET /catalog", ""), s.send("GET /readyz", ""),
		} {
			a.refuses(503, "unavailable", "Try again")
		}
		s.send("GET /healthz", "").is(200, `{"status": "ok"}`)
	})
}

func TestEveryQueryOfARequestHasADeadline(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	var queries, endless int
	s.Must(s.DB.Read(t.Context()).Callback().Query().Before("gorm:query").Register("deadline", func(db *gorm.DB) {
		queries++
		if _, ends := db.Statement.Context.Deadline(); !ends {
			endless++
		}
	}))
	s.validate(l, "example.com").is(200, `{}`)
	s.packEdge("activate", l, "example.com").is(200, `{}`)
	s.licenceForge("deactivate", l, "example.com").is(200, `{}`)
	s.admin("GET /licenses", "").is(200, `{}`)
	s.at("2026-08-01T00:00:00Z")
	if queries == 0 || endless > 0 {
		t.Errorf("%d of %d queries could wait forever", endless, queries)
	}

	late, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	body := strings.NewReader(l.fill("licenseKey={key}&domain=example.com"))
	s.serve(httptest.NewRequestWithContext(late, http.MethodPost, "/v1/licenses/validate", body)).refuses(503, "unavailable", "")
}

// captureLog gathers what is logged at the level and above, until the test ends.
func captureLog(t *testing.T, level slog.Level) *bytes.Buffer {
	var logged bytes.Buffer
	writer, before := log.Writer(), slog.SetLogLoggerLevel(level)
	log.SetOutput(&logged)
	t.Cleanup(func() {
		log.SetOutput(writer)
		slog.SetLogLoggerLevel(before)
	})
	return &logged
}

func TestAPanicIsLoggedAndAnsweredAsUnavailable(t *testing.T) {
	s := onSQLite(t).rewired(func(deps *api.Deps) {
		deps.SetClock = func(context.Context, time.Time) error { panic("the spring broke") }
	})
	logged := captureLog(t, slog.LevelInfo)
	a := s.admin("PUT /clock", `{"now": "2030-01-01T00:00:00Z"}`)
	a.refuses(503, "unavailable", "")
	if !strings.Contains(logged.String(), "the spring broke") || strings.Contains(a.body, "spring") {
		t.Errorf("the cause belongs in the log alone\nlog: %s\nanswer: %s", logged, a.body)
	}
}

func TestTheLogNamesRoutesAndNeverAKey(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	logged := captureLog(t, slog.LevelDebug)
	for _, site := range []string{"example.com", "example.org"} {
		s.activate(l, site)
		s.validate(l, "example.com")
		s.send(l.fill("GET /v1/licenses/{key}/domains"), "")
		s.send(l.fill("GET /v1/licenses/{key}"), "")
		s.admin(l.fill("GET /licenses?q={key}"), "")
		_ = s.DB.Close() // so that the second round fails
	}
	if text := logged.String(); strings.Contains(text, l.Key) || !strings.Contains(text, "route=/v1/licenses/:key/domains status=503") {
		t.Errorf("the log is:\n%s", text)
	}
}

func TestEverydayCallsLeaveNoLineInTheLog(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	logged := captureLog(t, slog.LevelInfo)
	s.activate(l, "example.com").is(201, `{}`)
	s.validate(l, "example.com").is(200, `{"valid": true}`)
	s.send("GET /readyz", "").is(200, `{}`)
	if logged.Len() > 0 {
		t.Errorf("the log is:\n%s", logged)
	}
}

func TestAWrongRouteIsRefusedInItsProtocolsShape(t *testing.T) {
	s := onSQLite(t)
	for _, route := range []string{"POST /nothing", "POST /v1/licenses", "POST /v1/trials/", "POST /wplf/v1/nothing", "GET /wp-json/wplf/v1/nothing", "GET /admin/v1/nothing"} {
		s.send(route, "").refuses(404, "not_found", "route")
	}
	for route, allowed := range map[string]string{
		"GET /v1/licenses/validate": "POST", "GET /v1/licenses/activate": "POST", "PUT /v1/licenses/KEY/domains": "POST",
		"GET /wplf/v1/licenses/validate": "POST", "GET /admin/v1/clock": "PUT", "GET /webhooks/woocommerce": "POST",
	} {
		a := s.send(route, "")
		if a.refuses(405, "method_not_allowed", allowed); a.header.Get("Allow") != allowed {
			a.fail("Allow is %q, want %q", a.header.Get("Allow"), allowed)
		}
	}
}

// Gin looks for a route before any middleware runs, so a panic in its search would not be recovered.
func TestEveryNearMissOfARouteGetsAnAnswer(t *testing.T) {
	s := onSQLite(t)
	s.Handler = s.rewired(func(*api.Deps) {}).handler // without the pages, of which /admin is one
	for _, route := range s.routes() {
		_, path, _ := strings.Cut(route, " ")
		for _, filler := range []string{"1", "validate", "activated"} {
			path := strings.NewReplacer(":key", filler, ":id", filler, "*domain", filler).Replace(path) + "/x"
			for end := 1; end <= len(path); end++ {
				for _, method := range []string{"GET", "POST", "DELETE", "OPTIONS"} {
					if a := s.Request(method, path[:end], nil); a.Status >= 500 || a.Status/100 == 3 {
						t.Errorf("%s %s answered %d", method, path[:end], a.Status)
					}
				}
			}
		}
	}
}
