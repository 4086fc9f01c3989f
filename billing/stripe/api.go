package stripe

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	sdk "github.com/stripe/stripe-go/v76"
	"github.com/stripe/stripe-go/v76/form"

	"keybridge/internal/retry"
	"keybridge/internal/text"
)

const (
	requestTimeout = 20 * time.Second
	attempts       = 3
	firstPause     = 250 * time.Millisecond
	longestPause   = 10 * time.Second
)

func newBackend(address string) sdk.Backend {
	return sdk.GetBackendWithConfig(sdk.APIBackend, &sdk.BackendConfig{
		URL:               &address,
		HTTPClient:        &http.Client{Timeout: requestTimeout, Transport: refusing{http.DefaultTransport}},
		EnableTelemetry:   new(false),
		LeveledLogger:     &sdk.LeveledLogger{Level: sdk.LevelNull},
		MaxNetworkRetries: new(int64(0)), // the SDK's own retries skip a rate limit, and sleep through a shutdown
	})
}

// refusal is any answer but a success.
type refusal struct {
	status     int
	message    string
	isPage     bool // it is HTML, and so not from Stripe
	retryAfter time.Duration
}

func (r *refusal) Error() string {
	return fmt.Sprintf("%d %s", r.status, r.message)
}

// refused reports whether Stripe itself answered with the status.
func refused(err error, status int) bool {
	r, ok := errors.AsType[*refusal](err)
	return ok && r.status == status && !r.isPage
}

// refusing turns answers into refusals before the SDK, which drops the status of one that is not Stripe's JSON.
type refusing struct{ http.RoundTripper }

func (t refusing) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.RoundTripper.RoundTrip(request)
	if err != nil || response.StatusCode < http.StatusMultipleChoices {
		return response, err
	}
	defer func() { _ = response.Body.Close() }()
	r := &refusal{status: response.StatusCode, message: http.StatusText(response.StatusCode)}
	var body struct{ Error struct{ Message string } }
	if json.NewDecoder(io.LimitReader(response.Body, 64<<10)).Decode(&body) == nil && body.Error.Message != "" {
		r.message = body.Error.Message
	} else if r.isPage = strings.Contains(response.Header.Get("Content-Type"), "html"); r.isPage {
		r.message += ", with an HTML page"
	}
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil {
		r.retryAfter = time.Duration(seconds) * time.Second
	}
	return nil, r
}

// Stripe quotes a key that it refuses, in part.
var anyKey = regexp.MustCompile(`\b[sr]k_[\w*]+`)

func (s *Store) get(ctx context.Context, path string, query url.Values) (json.RawMessage, error) {
	return s.request(ctx, http.MethodGet, path, query)
}

// request calls a path under /v1, and tries again while Stripe is busy or failing. So it must be harmless to repeat.
func (s *Store) request(ctx context.Context, method, path string, values url.Values) (json.RawMessage, error) {
	fields := &form.Values{}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		for _, value := range values[name] {
			fields.Add(name, value)
		}
	}
	for attempt := 1; ; attempt++ {
		var answer sdk.APIResource
		err := s.backend.CallRaw(method, "/v1/"+path, s.settings.APIKey, fields, &sdk.Params{Context: ctx}, &answer)
		r, isRefusal := errors.AsType[*refusal](err)
		switch {
		case err == nil:
			return answer.LastResponse.RawJSON, nil
		case answer.LastResponse != nil:
			return nil, fmt.Errorf("asked for %s, Stripe's API answered with %.40q instead of JSON", path, answer.LastResponse.Header.Get("Content-Type"))
		case !isRefusal:
			return nil, fmt.Errorf("cannot reach Stripe's API: %w", err)
		case attempt == attempts, r.status != http.StatusTooManyRequests && r.status < http.StatusInternalServerError:
			r.message = anyKey.ReplaceAllString(strings.ReplaceAll(r.message, s.settings.APIKey, "(key)"), "(key)")
			r.message = strings.TrimSuffix(text.Line(r.message, 300), ".")
			return nil, fmt.Errorf("asked for %s, Stripe's API answered %w", path, r)
		}
		if err := retry.Sleep(ctx, min(max(firstPause<<(attempt-1), r.retryAfter), longestPause)); err != nil {
			return nil, err
		}
	}
}

// page reads the part of a list that follows the object with an id, or its start.
func (s *Store) page(ctx context.Context, path string, filter url.Values, after string) (page list[json.RawMessage], err error) {
	query := url.Values{"limit": {"100"}}
	maps.Copy(query, filter)
	if after != "" {
		query.Set("starting_after", after)
	}
	data, err := s.get(ctx, path, query)
	if err != nil {
		return page, err
	}
	if err := json.Unmarshal(data, &page); err != nil || page.Data == nil {
		return page, fmt.Errorf("asked for %s, Stripe's API answered with something other than a list", path)
	}
	if page.HasMore && (lastID(page) == "" || lastID(page) == after) {
		return page, fmt.Errorf("asked for %s, Stripe's API answered with a page that leads no further", path)
	}
	return page, nil
}

func lastID(page list[json.RawMessage]) string {
	if len(page.Data) == 0 {
		return ""
	}
	return idOf(page.Data[len(page.Data)-1])
}

// listAll reads a short list to its end.
func listAll[T any](ctx context.Context, s *Store, path string) (all []T, err error) {
	for page := (list[json.RawMessage]{HasMore: true}); page.HasMore; {
		if page, err = s.page(ctx, path, nil, lastID(page)); err != nil {
			return nil, err
		}
		for _, data := range page.Data {
			var entry T
			if err := json.Unmarshal(data, &entry); err != nil {
				return nil, fmt.Errorf("reading Stripe's %s: %w", path, err)
			}
			all = append(all, entry)
		}
	}
	return all, nil
}
