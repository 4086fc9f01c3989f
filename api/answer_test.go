package api_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
)

type answer struct {
	t       *testing.T
	request *http.Request
	status  int
	header  http.Header
	body    string
}

func (a answer) fail(format string, args ...any) {
	a.t.Helper()
	a.t.Fatalf("%s %s answered %d %s\n%s", a.request.Method, a.request.URL, a.status, a.body, fmt.Sprintf(format, args...))
}

// is wants the status, and a body with at least the given JSON. In it,
// "~words" stands for a string that contains them, and "<absent>" for no such field.
func (a answer) is(status int, want string) answer {
	a.t.Helper()
	return a.match(status, want, false)
}

// isExactly also wants no other field.
func (a answer) isExactly(status int, want string) answer {
	a.t.Helper()
	return a.match(status, want, true)
}

// refuses wants an error in the shape of the route's protocol, with the words in its message.
func (a answer) refuses(status int, code, words string) {
	a.t.Helper()
	fields := fmt.Sprintf(`"code": %q, "message": %q`, code, "~"+words)
	switch path := a.request.URL.Path; {
	case strings.Contains(path, "/wplf/"):
		a.isExactly(status, fmt.Sprintf(`{%s, "data": {"status": %d}}`, fields, status))
	case path == "/v1/licenses/activate", path == "/v1/licenses/deactivate", path == "/v1/wp/update-check":
		a.isExactly(status, `{"success": false, "error": {`+fields+`}}`)
	default:
		a.is(status, `{"error": {`+fields+`}}`)
	}
}

func (a answer) field(name string) string {
	a.t.Helper()
	object, _ := a.decode(a.body).(map[string]any)
	if object[name] == nil {
		a.fail("want the field %s", name)
	}
	return fmt.Sprint(object[name])
}

func (a answer) match(status int, want string, exactly bool) answer {
	a.t.Helper()
	if a.status != status || !matches(a.decode(a.body), a.decode(want), exactly) {
		a.fail("want %d %s", status, want)
	}
	return a
}

func (a answer) decode(text string) (value any) {
	a.t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		a.fail("%v in %s", err, text)
	}
	return value
}

func matches(got, want any, exactly bool) bool {
	switch want := want.(type) {
	case map[string]any:
		object, ok := got.(map[string]any)
		for name, wanted := range want {
			if value, has := object[name]; has == (wanted == "<absent>") || has && !matches(value, wanted, exactly) {
				return false
			}
		}
		return ok && (!exactly || len(object) == len(want))
	case []any:
		list, ok := got.([]any)
		ok = ok && len(list) == len(want)
		for i := 0; ok && i < len(want); i++ {
			ok = matches(list[i], want[i], exactly)
		}
		return ok
	case string:
		if words, partly := strings.CutPrefix(want, "~"); partly {
			text, ok := got.(string)
			return ok && strings.Contains(text, words)
		}
	}
	return got == want
}
