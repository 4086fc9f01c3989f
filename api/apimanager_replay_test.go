package api_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/releases"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const managerCatalog = `
products:
  - { slug: acme-forms-pro, name: Acme Forms Pro, plans: [{ slug: standard, seats: 3, term: 1y, woocommerce: [101] }] }
  - { slug: acme-seo, name: Acme SEO, plans: [{ slug: solo, seats: 1, term: 1y, woocommerce: [102] }] }
  - { slug: acme-backup, name: Acme Backup, plans: [{ slug: agency, seats: unlimited, term: lifetime, woocommerce: [103] }] }
`

// managerDifferences are what Keybridge gives on purpose in place of a recorded field, by scenario and step. Every other field is the same.
func managerDifferences() map[string]testkit.Object {
	const absent = "<absent>"
	worded := func(words string) testkit.Object { return testkit.Object{"error": words, "data.error": words} }
	const otherProduct = "This license key is not valid for this product."
	// "Tested up to: 7.0" covers the site's 7.0.4, which WordPress would count as untested.
	const tested = "7.0.4"
	withheld := testkit.Object{"data.package.tested": tested}
	details := func(in string) testkit.Object {
		return testkit.Object{
			in + "tested": tested, in + "compatibility": tested, in + "downloaded": absent, in + "active_installs": absent,
			in + "sections.changelog": "~Changes of 2.0.0",
		}
	}
	return map[string]testkit.Object{
		// Activating again succeeds, and a site's second instance shares its seat.
		"activate 3": {"success": true, "activated": true, "code": absent, "error": absent, "data.error_code": absent, "data.error": absent},
		"activate 4": {"message": "4 out of 6 activations remaining", "data.total_activations": 2.0, "data.activations_remaining": 4.0},

		"deactivate 3":    worded("This license key is not activated here."),
		"expired 1":       worded("This license has expired. Renew it to get updates."),
		"expired 2":       worded("This license has expired. Renew it to activate a site."),
		"limit-reached 1": worded("The only seat of this license is taken. Release its site to use it here."),
		"order-key 3":     worded(otherProduct),
		"refused 1":       worded("This license key is not known."),
		"refused 2":       worded(otherProduct),
		"refused 3":       worded("The request lacks product_id, instance."),
		"refused 4":       worded("~wc_am_action must be"),

		"information 1":       details("data.info."),
		"plugininformation 1": details(""),
		"legacy 3":            {"tested": tested, "package": "~/v1/wp/package/"},
		"update 1":            {"data.package.tested": tested, "data.package.package": "~/v1/wp/package/"},
		"update-expired 1":    withheld,
		"update-not-active 1": withheld,
		"update-not-active 2": withheld,
	}
}

type managerStep struct {
	Request struct {
		Method, Path string
		Query, Form  map[string]string
		UserAgent    string `json:"user_agent"`
	}
	Response struct {
		Status int
		Body   json.RawMessage
		Text   string `json:"body_text"`
	}
}

func TestAPIManagersRecordedRequestsGetItsAnswers(t *testing.T) {
	shop := testkit.RecordedShop(t, config.APIManager, "api-manager")
	files, err := filepath.Glob(testkit.Rivals(t, "api-manager", "answers", "*.json"))
	if err != nil {
		t.Fatal(err)
	}
	differences, requests := managerDifferences(), 0
	for _, file := range files {
		var scenario struct {
			Name  string
			At    time.Time `json:"recorded_at"`
			Steps []managerStep
		}
		if data, err := os.ReadFile(file); err != nil || json.Unmarshal(data, &scenario) != nil {
			t.Fatalf("%s is no recording: %v", file, err)
		}
		t.Run(scenario.Name, func(t *testing.T) {
			s := recordedVendor(t, scenario.At)
			s.MoveIn(shop)
			for i, step := range scenario.Steps {
				name := fmt.Sprint(scenario.Name, " ", i+1)
				s.replayManager(name, step, differences[name])
				delete(differences, name)
				requests++
			}
		})
	}
	if requests != 32 || len(differences) > 0 {
		t.Errorf("%d requests were replayed, and none for %v", requests, differences)
	}
}

// recordedVendor has the products and the release of the recorded shop.
func recordedVendor(t *testing.T, now time.Time) *server {
	s := wrap(t, testkit.Selling(t, testdb.SQLite(t), managerCatalog))
	zip := testkit.PluginZip("acme-forms-pro", "2.0.0")
	for name, text := range zip {
		zip[name] = strings.NewReplacer("vendor.example", "example.com", "6.8", "7.0").Replace(text)
	}
	s.Clock.Set(time.Date(2026, 12, 1, 12, 0, 0, 0, time.UTC))
	_, err := s.Releases.Publish(t.Context(), "acme-forms-pro", bytes.NewReader(zip.Bytes()), releases.Options{})
	s.Must(err)
	s.Clock.Set(now)
	return s
}

func (s *server) replayManager(name string, step managerStep, differences testkit.Object) {
	encode := func(fields map[string]string) string {
		values := url.Values{}
		for name, value := range fields {
			values.Set(name, value)
		}
		return values.Encode()
	}
	sent, recorded := step.Request, string(step.Response.Body)
	a := s.send(sent.Method+" "+sent.Path+"?"+encode(sent.Query), encode(sent.Form), "User-Agent: "+sent.UserAgent)
	if step.Response.Text != "" {
		const toJSON = `echo json_encode(unserialize(stream_get_contents(STDIN)));`
		recorded, a.body = php(s.t, toJSON, step.Response.Text), php(s.t, toJSON, a.body)
	}
	got, want := leavesOf("", a.decode(a.body)), leavesOf("", a.decode(recorded))
	delete(want, "api_call_execution_time") // which no client reads
	for field, value := range differences {
		if matches(want[field], value, true) {
			s.t.Errorf("%s: %s is no difference", name, field)
		}
		want[field] = value
	}
	if a.status != step.Response.Status || !matches(got, want, false) {
		s.t.Errorf("%s answered %d %v\nwant %v", name, a.status, got, want)
	}
}

// leavesOf gives the values in nested objects by their paths, such as data.error.
func leavesOf(path string, value any) testkit.Object {
	object, isObject := value.(testkit.Object)
	if !isObject {
		return testkit.Object{path[1:]: value}
	}
	leaves := testkit.Object{}
	for name, inner := range object {
		maps.Copy(leaves, leavesOf(path+"."+name, inner))
	}
	return leaves
}
