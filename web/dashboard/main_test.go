package dashboard_test

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type object = testkit.Object

// withMail lets mail be queued. No test here runs the job that would send it.
var withMail = []string{"SMTP_URL=smtp://127.0.0.1:1", "MAIL_FROM=shop@example.com"}

func routeOf(l testkit.License) string {
	return fmt.Sprint("/admin/licenses/", l.ID)
}

// all gives what the pattern's group matches in a page's source.
func all(p testkit.Page, pattern string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(p.Body), -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}

// link gives the route of the first link with the label.
func link(t testing.TB, p testkit.Page, label string) string {
	t.Helper()
	found := all(p, `href="([^"#]*)[^>]*>`+regexp.QuoteMeta(label)+`</a>`)
	if len(found) == 0 {
		t.Fatalf("%s has no link %q: %s", p.Path, label, p.Text())
	}
	return found[0]
}

// submit sends the page's last form as a browser would. Each of typed is "name=value", and replaces what that field holds.
func submit(v *testkit.Visitor, p testkit.Page, typed ...string) testkit.Page {
	source := string(p.Body)
	source = source[strings.LastIndex(source, "<form"):]
	values := url.Values{}
	for _, pattern := range []string{
		`<input (?:type="(?:number|url|email|date)" )?name="(\w+)" value="([^"]*)"`,
		`<input type="checkbox" name="(\w+)" value="([^"]*)" checked`,
		`<textarea name="(\w+)"[^>]*>([^<]*)`,
	} {
		for _, field := range regexp.MustCompile(pattern).FindAllStringSubmatch(source, -1) {
			values.Add(field[1], html.UnescapeString(field[2]))
		}
	}
	for _, list := range regexp.MustCompile(`(?s)<select name="(\w+)".*?</select>`).FindAllStringSubmatch(source, -1) {
		for i, option := range regexp.MustCompile(`value="([^"]*)"( selected)?`).FindAllStringSubmatch(list[0], -1) {
			if i == 0 || option[2] != "" {
				values.Set(list[1], option[1])
			}
		}
	}
	for _, field := range typed {
		name, value, _ := strings.Cut(field, "=")
		values.Set(name, value)
	}
	action := regexp.MustCompile(`action="([^"]*)"`).FindStringSubmatch(source)[1]
	return v.Send(http.MethodPost, action, "application/x-www-form-urlencoded", values.Encode())
}

func equal[T comparable](t testing.TB, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
