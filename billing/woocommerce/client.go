package woocommerce

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"keybridge/config"
	"keybridge/internal/retry"
)

const (
	requestTimeout = 20 * time.Second
	maxAnswerBytes = 16 << 20
	maxTries       = 3
	firstGap       = 250 * time.Millisecond
	// longestGap is the longest Retry-After that a request sits out. Past it, the work fails and is taken up again later.
	longestGap = time.Minute
)

var errTooLarge = errors.New("the answer is larger than 16 MiB")

// client calls the shop's REST API. It remembers the form of address and of credentials that last got through.
type client struct {
	settings   config.Woo
	http       *http.Client
	secrets    *strings.Replacer // takes the credentials out of a text
	plainLinks atomic.Bool
	proof      atomic.Int32 // an index into proofs
}

func newClient(settings config.Woo) *client {
	secrets := strings.NewReplacer(settings.ConsumerKey, "[key]", settings.ConsumerSecret, "[secret]")
	return &client{settings: settings, secrets: secrets, http: &http.Client{
		Timeout: requestTimeout,
		// A redirect would turn a POST into a GET, void a signature, or take credentials to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// call is one request. Its route starts after wc/v3/.
type call struct {
	method, route string
	query         url.Values
	body          any
}

func get(route string, query url.Values) call {
	return call{method: http.MethodGet, route: route, query: query}
}

// do makes a call and decodes its answer into a list or a struct. Its errors hold no credentials.
func (c *client) do(ctx context.Context, request call, into any) (http.Header, error) {
	for try := 1; ; try++ {
		a, err := c.findRoute(ctx, request)
		if err == nil {
			err = a.decode(into)
		}
		if err == nil {
			return a.header, nil
		}
		gap, again := backOff(request, a, err, try)
		if !again || !sleep(ctx, gap) {
			return nil, fmt.Errorf("%s %s: %w", request.method, request.route, err)
		}
	}
}

// backOff says whether to repeat a call, and when. A POST that failed may have had its effect, unless it was turned away.
func backOff(request call, a *answer, err error, try int) (gap time.Duration, again bool) {
	gap, repeatable := firstGap<<(2*(try-1)), request.method != http.MethodPost
	switch {
	case try == maxTries:
		return 0, false
	case a == nil:
		return gap, repeatable && !isTimeout(err) && !errors.Is(err, errTooLarge)
	}
	after := a.header.Get("Retry-After")
	if seconds, err := strconv.ParseInt(after, 10, 32); err == nil {
		gap = max(gap, time.Duration(seconds)*time.Second)
	} else if at, err := http.ParseTime(after); err == nil {
		gap = max(gap, time.Until(at))
	}
	return gap, gap <= longestGap && (a.status == http.StatusTooManyRequests || a.status >= 500 && repeatable)
}

// sleep reports false if ctx would end first.
func sleep(ctx context.Context, gap time.Duration) bool {
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < gap {
		return false
	}
	return retry.Sleep(ctx, gap) == nil
}

func isTimeout(err error) bool {
	var slow interface{ Timeout() bool }
	return errors.As(err, &slow) && slow.Timeout()
}

// findRoute tries the other form of address when one leads to a page: a shop with plain permalinks has no /wp-json.
func (c *client) findRoute(ctx context.Context, request call) (*answer, error) {
	plain := c.plainLinks.Load()
	a, err := c.authenticate(ctx, request, plain)
	if err != nil || request.method != http.MethodGet || !a.isPageOrNotFound() {
		return a, err
	}
	if other, err := c.authenticate(ctx, request, !plain); err == nil && other.isJSON() {
		c.plainLinks.Store(!plain)
		return other, nil
	}
	return a, nil
}

// isPageOrNotFound is true of what WordPress or its web server sends for an address that is not the API's.
func (a *answer) isPageOrNotFound() bool {
	return !a.isJSON() && (a.status < 400 || a.status == http.StatusNotFound)
}

// authenticate tries the other ways of sending credentials when the shop has not seen any.
func (c *client) authenticate(ctx context.Context, request call, plain bool) (a *answer, err error) {
	proofs, first := c.proofs(), int(c.proof.Load())
	for i := range proofs {
		i = (first + i) % len(proofs)
		if a, err = c.send(ctx, request, plain, proofs[i]); err != nil {
			return nil, err
		}
		if a.status < 300 && a.isJSON() {
			c.proof.Store(int32(i))
		}
		if !a.sawNoCredentials() {
			break
		}
	}
	return a, nil
}

func (c *client) send(ctx context.Context, request call, plain bool, prove proof) (*answer, error) {
	var body []byte
	if request.body != nil {
		var err error
		if body, err = json.Marshal(request.body); err != nil {
			return nil, err
		}
	}
	address, query := c.settings.URL+"/wp-json/wc/v3/"+request.route, url.Values{}
	maps.Copy(query, request.query)
	if plain {
		// WooCommerce checks a signature for "/" against the address without that slash, so name the script, as WordPress does.
		address = c.settings.URL + "/index.php"
		query.Set("rest_route", "/wc/v3/"+request.route)
		// WooCommerce looks at REST keys only if this text is somewhere in the address.
		query.Set("_api", "wp-json/wc/")
	}
	if request.method == http.MethodGet {
		// Some page caches ignore Cache-Control, and do not know that Basic auth makes an answer private.
		query.Set("_", strconv.FormatInt(time.Now().UnixNano(), 36))
	}
	r, err := http.NewRequestWithContext(ctx, request.method, address, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	prove(r, query)
	r.URL.RawQuery = strings.ReplaceAll(query.Encode(), "%2F", "/")
	r.Header.Set("Accept", "application/json")
	r.Header.Set("Cache-Control", "no-cache")
	r.Header.Set("User-Agent", "Keybridge")
	if body != nil {
		r.Header.Set("Content-Type", "application/json")
	}

	response, err := c.http.Do(r)
	if err != nil {
		// Its own text has the whole address, and its cause may quote a header that repeats it.
		cause := cmp.Or(errors.Unwrap(err), err)
		if text := c.secrets.Replace(cause.Error()); text != cause.Error() {
			cause = errors.New(text)
		}
		return nil, fmt.Errorf("%s does not answer: %w", c.settings.URL, cause)
	}
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("the answer broke off: %w", err)
	case len(data) > maxAnswerBytes:
		return nil, errTooLarge
	}
	return &answer{status: response.StatusCode, header: response.Header, body: bytes.TrimLeft(data, "\ufeff \t\r\n"), secrets: c.secrets}, nil
}
