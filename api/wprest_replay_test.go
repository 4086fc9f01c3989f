package api_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// restRecording is a scenario that was played against the real plugin.
type restRecording struct {
	Name       string
	RecordedAt time.Time `json:"recorded_at"`
	Steps      []struct {
		Request struct {
			Method, Path string
			Query        map[string]string
			Basic        []string
			UserAgent    string `json:"user_agent"`
		}
		Response struct {
			Status int
			Body   any
		}
	}
}

// readByClients are the fields of a license that public clients of either plugin read, and the counts.
var readByClients = strings.Fields(`status productId licenseKey expiresAt timesActivated timesActivatedMax remainingActivations activationData
	product_id license_key expires_at is_expired activations_limit times_activated activations`)

func TestRecordedRequestsOfLMFWCAndDLM(t *testing.T) {
	for _, rival := range []struct {
		folder      string
		plugin      config.Protocol
		requests    int
		differences map[string]string
	}{
		{"lmfwc", config.LMFWC, 78, lmfwcDifferences}, {"lmfwc/v2.2", config.LMFWC, 59, lmfwc22Differences}, {"dlm", config.DLM, 77, dlmDifferences},
	} {
		t.Run(rival.folder, func(t *testing.T) {
			t.Parallel()
			moved := movedIn(t, rival.plugin, rival.folder)
			files, _ := filepath.Glob(testkit.Rivals(t, rival.folder, "answers", "*.json"))
			unmet, requests := maps.Clone(sharedDifferences), 0
			maps.Copy(unmet, rival.differences)
			for _, file := range files {
				var recording restRecording
				if err := json.Unmarshal(mustRead(t, file), &recording); err != nil {
					t.Fatal(err)
				}
				for i, got := range recording.replay(moved()) {
					step := fmt.Sprint(recording.Name, " ", i+1)
					if want := unmet[step]; got != want {
						t.Errorf("%q: %q, want %q", step, got, want)
					}
					requests++
					delete(unmet, step)
				}
			}
			if requests != rival.requests || len(unmet) > 0 {
				t.Errorf("replayed %d requests of %d, and none for %v", requests, rival.requests, unmet)
			}
		})
	}
}

func mustRead(t *testing.T, file string) []byte {
	t.Helper()
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// movedIn imports a recorded shop once, and gives a way to start servers on copies of the result.
func movedIn(t *testing.T, plugin config.Protocol, folder string) func() *testkit.Server {
	catalog := string(mustRead(t, testkit.Rivals(t, string(plugin), "catalog.yaml")))
	first := testkit.Selling(t, testdb.SQLite(t), catalog)
	first.Clock.Set(time.Date(2026, 12, 24, 11, 10, 0, 0, time.UTC))
	first.MoveIn(testkit.RecordedShop(t, plugin, folder))
	first.Must(first.Close())
	return func() *testkit.Server {
		env := testdb.SQLite(t)
		first.Must(os.CopyFS(env["KEYBRIDGE_DATA_DIR"], os.DirFS(first.Env["KEYBRIDGE_DATA_DIR"])))
		return testkit.Selling(t, env, catalog)
	}
}

// replay gives for each step the fields in which the server's answer differs, with the server's values.
func (r restRecording) replay(s *testkit.Server) (differences []string) {
	s.Clock.Set(r.RecordedAt)
	var toOurs []string // each token that the plugin made in the scenario, followed by the server's
	for _, step := range r.Steps {
		sent, query := step.Request, url.Values{}
		for name, value := range sent.Query {
			query.Set(name, value)
		}
		request := httptest.NewRequest(sent.Method, strings.NewReplacer(toOurs...).Replace(sent.Path+"?"+query.Encode()), nil)
		request.Header.Set("User-Agent", sent.UserAgent)
		if len(sent.Basic) == 2 {
			request.SetBasicAuth(sent.Basic[0], sent.Basic[1])
		}
		a := s.Do(request)
		var body any
		_ = json.Unmarshal(a.Body, &body) // a page has no fields

		theirs, ours := fieldsRead(step.Response.Status, step.Response.Body, sent.UserAgent), fieldsRead(a.Status, body, sent.UserAgent)
		if strings.Contains(sent.Path, "/activate/") && sent.Query["token"] == "" {
			if made, own := anyToken.FindString(fmt.Sprint(theirs)), anyToken.FindString(fmt.Sprint(ours)); made != "" && own != "" {
				toOurs = append(toOurs, made, own)
			}
		}
		differences = append(differences, differ(theirs, ours, strings.NewReplacer(toOurs...)))
	}
	return differences
}

var anyToken = regexp.MustCompile(`[0-9a-f]{40}`)

// differ leaves out fields that only the server has. Where one of the two refuses, it gives just the server's outcome.
func differ(theirs, ours map[string]string, toOurs *strings.Replacer) string {
	if theirs["outcome"] != ours["outcome"] {
		return ours["outcome"]
	}
	var differences []string
	for _, name := range slices.Sorted(maps.Keys(theirs)) {
		if toOurs.Replace(theirs[name]) != ours[name] {
			differences = append(differences, name+"="+anyToken.ReplaceAllString(ours[name], "TOKEN"))
		}
	}
	return strings.Join(differences, " ")
}

// fieldsRead gives the fields of an answer as text. Of a list of activations it keeps the asker's, since the server never shows others.
func fieldsRead(status int, body any, asker string) map[string]string {
	data := dig(body, "data")
	fields := map[string]string{"outcome": fmt.Sprint(status)}
	if code, isRefused := dig(body, "code").(string); isRefused && status != 200 {
		fields["outcome"] += " " + code
		fields["data.status"] = fmt.Sprint(dig(data, "status"))
		return fields
	}
	if errors, isRefused := dig(data, "errors").(map[string]any); isRefused {
		fields["outcome"] += fmt.Sprint(" success=", dig(body, "success"), " ", slices.Collect(maps.Keys(errors)))
		return fields
	}
	if dig(body, "success") != true {
		fields["outcome"] += " page"
		return fields
	}
	if terms, isActivation := dig(data, "license").(map[string]any); isActivation {
		fields["activation"], data = activations(data, asker), terms
	}
	for _, name := range readByClients {
		switch value := dig(data, name); {
		case value == "<absent>":
		case name == "activations", name == "activationData":
			fields[name] = activations(value, asker)
		default:
			fields[name] = fmt.Sprint(value)
		}
	}
	return fields
}

// activations describes one activation, or a list of them in the order of their ids.
func activations(value any, asker string) string {
	if one, isOne := value.(map[string]any); isOne {
		return fmt.Sprint(one["token"], " ", map[bool]string{true: "live", false: "ended"}[one["deactivated_at"] == nil])
	}
	list, _ := value.([]any)
	slices.SortFunc(list, func(a, b any) int { return int(dig(a, "id").(float64) - dig(b, "id").(float64)) })
	var own []string
	for _, one := range list {
		if agent := dig(one, "user_agent"); agent == nil || agent == asker {
			own = append(own, activations(one, asker))
		}
	}
	return fmt.Sprint(own)
}
