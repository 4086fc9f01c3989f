//go:build unix

// These tests run the manual's forwarding rules in real web servers, on loopback.
package forwarding_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
)

const (
	keybridgeInManual = "127.0.0.1:8080"
	site              = "WordPress/6.8; https://customer.example"
	browser           = "Mozilla/5.0"
	credentials       = "Basic Y2s6Y3M="
)

// rulesFor gives the manual's two blocks for a web server: the rules, and what adds form bodies.
func rulesFor(t *testing.T, name string) (rules, forBodies string) {
	manual, err := os.ReadFile("../../docs/guides/old-clients.md")
	must(t, err)
	blocks := regexp.MustCompile("(?s)```"+name+"\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	if len(blocks) != 2 {
		t.Fatalf("the manual has %d blocks for %s", len(blocks), name)
	}
	return blocks[0][1], blocks[1][1]
}

// echo tells who it is and what it got, with the status that the request asks for.
func echo(t *testing.T, name string) *httptest.Server {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if r.URL.Query().Has("refuse") {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprintf(w, "%s %s %s %s\n%s, %s, %s", name, r.Method, r.RequestURI, body, r.UserAgent(), r.Header.Get("Authorization"), r.Header.Get("X-Forwarded-For"))
	}))
	t.Cleanup(server.Close)
	return server
}

// front is a shop's web server.
type front struct {
	t         *testing.T
	url       string
	keybridge *httptest.Server
}

func newFront(t *testing.T, name, rules string) front {
	keybridge := echo(t, "keybridge")
	rules = strings.ReplaceAll(rules, keybridgeInManual, keybridge.Listener.Addr().String())
	return front{t: t, keybridge: keybridge, url: webServers[name].start(t, rules, echo(t, "shop").Listener.Addr().String())}
}

// send takes a request as "METHOD /target body".
func (f front) send(request, userAgent string) (status int, answer string) {
	f.t.Helper()
	method, rest, _ := strings.Cut(request, " ")
	target, body, _ := strings.Cut(rest, " ")
	r, err := http.NewRequest(method, f.url+target, strings.NewReader(body))
	must(f.t, err)
	r.Header = http.Header{"User-Agent": {userAgent}, "Authorization": {credentials}, "Content-Type": {"application/x-www-form-urlencoded"}}
	response, err := http.DefaultClient.Do(r)
	must(f.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(f.t, err)
	return response.StatusCode, string(text)
}

func (f front) expectForwarded(request, arrives string) {
	f.t.Helper()
	_, got := f.send(request, site)
	line, headers, _ := strings.Cut(got, "\n")
	if strings.TrimSpace(line) != "keybridge "+arrives || headers != site+", "+credentials+", 127.0.0.1" {
		f.t.Errorf("%s arrives as\n%s", request, got)
	}
}

func (f front) expectKept(request, userAgent string) {
	f.t.Helper()
	if _, got := f.send(request, userAgent); !strings.HasPrefix(got, "shop "+request) {
		f.t.Errorf("%.200s arrives as\n%.200s", request, got)
	}
}

func (f front) expectOnlyClientsForwarded() {
	const fields = "wc_am_action=status&instance=a%26b+%2541&object=example.com%2Fshop"
	for _, folder := range []string{"", "/index.php", "/shop", "/shop/index.php"} {
		for _, api := range []string{"wc-am-api", "am-software-api", "upgrade-api", "WC-AM-API"} {
			f.expectForwarded("POST "+folder+"/?wc-api="+api+"&"+fields, "POST /?wc-api="+api+"&"+fields)
			f.expectForwarded("GET "+folder+"?"+fields+"&wc-api="+api, "GET /?"+fields+"&wc-api="+api)
			f.expectForwarded("POST "+folder+"/wc-api/"+api+"/ "+fields, "POST /wc-api/"+api+" "+fields)
			f.expectForwarded("GET "+folder+"/wc-api/"+api+"?"+fields, "GET /wc-api/"+api+"?"+fields)
		}
		for _, licenses := range []string{"/wp-json/lmfwc/v2/licenses", "/wp-json/dlm/v1/licenses"} {
			for _, call := range []string{"/A_b-1", "/activate/A_b-1", "/deactivate/A_b-1", "/validate/A_b-1"} {
				f.expectForwarded("GET "+folder+licenses+call+"?label=a%20b", "GET "+licenses+call+"?label=a%20b")
				f.expectForwarded("GET "+folder+licenses+call+"/?refuse", "GET "+licenses+call+"?refuse")
			}
			for _, admin := range []string{"GET %s", "GET %s/", "POST %s a=1", "PUT %s/KEY a=1", "DELETE %s/KEY", "POST %s/activate/KEY", "GET %s/KEY/notes"} {
				f.expectKept(fmt.Sprintf(admin, folder+licenses), site)
			}
		}
		for _, others := range []string{
			"GET %s/", "POST %s/?wc-api=wc_gateway_paypal a=1", "POST %s/wc-api/wc_stripe/ a=1", "GET %s/?wc-api=wc-am-api2", "GET %s/?my-wc-api=wc-am-api",
			"GET %s/wc-api/wc-am-api-other/", "GET %s/wp-json/lmfwc/v2/generators/1", "GET %s/wp-json/dlm/v1/software/1", "GET %s/wp-json/wc/v3/orders/1",
		} {
			f.expectKept(fmt.Sprintf(others, folder), site)
		}
		f.expectKept("POST "+folder+"/ wc-api=wc_gateway_paypal", browser)
		f.expectKept("POST "+folder+"/?wc-ajax=checkout name=Al", browser)
	}
	if _, got := f.send("GET /_to_keybridge/admin", browser); strings.HasPrefix(got, "keybridge") {
		f.t.Errorf("the rules open all of Keybridge: %s", got)
	}
}

func TestTheRulesForwardOnlyTheClients(t *testing.T) {
	for name := range webServers {
		t.Run(name, func(t *testing.T) {
			rules, _ := rulesFor(t, name)
			newFront(t, name, rules).expectOnlyClientsForwarded()
		})
	}
}

func TestTheFurtherRulesForwardAFormBody(t *testing.T) {
	for name := range webServers {
		for _, folder := range []string{"/", "/shop/"} {
			t.Run(name+folder, func(t *testing.T) {
				rules, forBodies := rulesFor(t, name)
				inFolder := strings.NewReplacer("location = / ", "location = "+folder+" ", "/index.php", folder+"index.php", "^/$", "^"+folder+"$")
				f := newFront(t, name, rules+inFolder.Replace(forBodies))
				f.expectForwarded("POST "+folder+" request=status&wc-api=wc-am-api", "POST / request=status&wc-api=wc-am-api")
				f.expectOnlyClientsForwarded()
			})
		}
	}
}

func TestWhileKeybridgeIsDownNoClientGetsAVerdict(t *testing.T) {
	for name := range webServers {
		t.Run(name, func(t *testing.T) {
			rules, _ := rulesFor(t, name)
			f := newFront(t, name, rules)
			f.keybridge.Close()
			for _, request := range []string{"POST /?wc-api=wc-am-api", "GET /wp-json/dlm/v1/licenses/validate/TOKEN"} {
				if status, answer := f.send(request, site); status != http.StatusServiceUnavailable || json.Valid([]byte(answer)) || strings.HasPrefix(answer, "shop") {
					t.Errorf("%s got %d %s", request, status, answer)
				}
			}
			var failure struct{ Data struct{ Status int } }
			_, answer := f.send("GET /shop/index.php/wp-json/lmfwc/v2/licenses/KEY", site)
			if err := json.Unmarshal([]byte(answer), &failure); err != nil || failure.Data.Status != http.StatusInternalServerError {
				t.Errorf("a client of LMFWC got %s", answer)
			}
			f.expectKept("GET /", browser)
		})
	}
}
