package woocommerce

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"net/http"
	"reflect"
	"regexp"
	"strings"

	"keybridge/billing"
	"keybridge/internal/text"
)

// answer is what came back from the shop, or from whatever stands in front of it.
type answer struct {
	status  int
	header  http.Header
	body    []byte
	secrets *strings.Replacer // an error page may repeat the address that was asked for
}

// refusal is an answer other than the one asked for.
type refusal struct {
	status int
	code   string // empty unless the API itself refused
	text   string
}

func (r *refusal) Error() string { return r.text }

func (r *refusal) Is(target error) bool {
	return target == billing.ErrBusy && (r.status == http.StatusServiceUnavailable || r.status == http.StatusTooManyRequests)
}

func refusalIn(err error) refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return *r
	}
	return refusal{}
}

// isGone reports whether the API said that it has no such record. Each route has its own code for that.
func isGone(err error) bool {
	r := refusalIn(err)
	return r.status == http.StatusNotFound && strings.Contains(r.code, "invalid") && strings.HasSuffix(r.code, "_id")
}

func isNoRoute(err error) bool {
	return refusalIn(err).code == "rest_no_route"
}

// isUnavailable reports whether the shop gave no answer, or said that it cannot now.
func isUnavailable(err error) bool {
	if err == nil || errors.Is(err, errTooLarge) {
		return false
	}
	status := refusalIn(err).status
	return status == 0 || status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
}

func (a *answer) isJSON() bool {
	return json.Valid(a.body)
}

func (a *answer) apiError() (code, message string) {
	var failure struct{ Code, Message word }
	_ = json.Unmarshal(a.body, &failure) // any other body leaves it empty
	return string(failure.Code), string(failure.Message)
}

// sawNoCredentials tells being taken for a visitor from having one's credentials checked and refused.
func (a *answer) sawNoCredentials() bool {
	if a.status != http.StatusUnauthorized {
		return false
	}
	code, _ := a.apiError()
	return code != "" && code != "woocommerce_rest_authentication_error"
}

// decode insists on the shape of into, because null and {} would pass for an empty list.
func (a *answer) decode(into any) error {
	opening, due, body := "{", "an object", a.body
	switch target := reflect.TypeOf(into); {
	case target == nil:
		opening, due = "", "JSON"
	case target.Elem().Kind() == reflect.Slice:
		opening, due, body = "[", "a list", asList(body)
	}
	parses := func() bool { return into == nil && a.isJSON() || json.Unmarshal(body, into) == nil }
	if a.status < 300 && bytes.HasPrefix(body, []byte(opening)) && parses() {
		return nil
	}
	code, message := a.apiError()
	location, _, _ := strings.Cut(a.header.Get("Location"), "?")
	var what string
	switch {
	case code != "":
		what = fmt.Sprintf("%s (%s)", a.quote(code), a.quote(message))
	case a.status/100 == 3 && location != "":
		what = fmt.Sprintf("with a redirect to %s; set KEYBRIDGE_WOO_URL to the shop's final address", a.quote(location))
	default:
		what = fmt.Sprintf("with %s (%s) instead of %s", a.content(), a.quote(cmp.Or(a.header.Get("Content-Type"), "no content type")), due)
	}
	return &refusal{status: a.status, code: code, text: fmt.Sprintf("the shop answered %d %s", a.status, what)}
}

var numberedRows = regexp.MustCompile(`^\{\s*"\d+"\s*:\s*\{`)

// asList mends a list that PHP wrote as an object, because a plugin took a row out of it.
func asList(body []byte) []byte {
	if !numberedRows.Match(body) || !json.Valid(body) {
		return body
	}
	rows, _ := entriesOf(body)
	mended, _ := json.Marshal(rows) // each row is valid
	return mended
}

var pageTitle = regexp.MustCompile(`(?is)<title[^>]*>(.*?)</title|<h1[^>]*>([^<]+)`)

// content names a body without repeating it, since it may hold addresses and keys.
func (a *answer) content() string {
	switch title := pageTitle.FindSubmatch(a.body); {
	case len(a.body) == 0:
		return "an empty body"
	case string(a.body) == "null":
		return "null"
	case a.isJSON() && a.body[0] == '{':
		return "a JSON object"
	case a.isJSON():
		return "JSON of another shape"
	case a.body[0] == '[' || a.body[0] == '{':
		return "broken JSON"
	case title != nil:
		return fmt.Sprintf("the HTML page %q", a.quote(html.UnescapeString(string(title[1])+string(title[2]))))
	}
	start, _, _ := strings.Cut(string(a.body), "{")
	return fmt.Sprintf("text that starts %q", text.Line(a.quote(start), 100))
}

func (a *answer) quote(s string) string {
	return text.Line(strings.Join(strings.Fields(a.secrets.Replace(s)), " "), 200)
}
