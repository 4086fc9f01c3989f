package woocommerce_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"keybridge/sdk"
	"keybridge/test/testkit"
)

// plugin stands in for the route of the shop plugin, with the fields that the real one answers in test/shop.
type plugin struct{ version, url, publicURL, token, problem string }

func (w world) install(p *plugin) {
	w.shop.Intercept(func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
		if testkit.WooRoute(r) != "keybridge" {
			shop.ServeHTTP(rw, r)
			return
		}
		var handed map[string]string
		if json.NewDecoder(r.Body).Decode(&handed) == nil {
			p.url, p.publicURL, p.token = handed["url"], handed["public_url"], handed["token"]
		}
		status := object{"version": p.version}
		if p.token != "" {
			status["public_url"], status["fingerprint"], status["problem"] = p.publicURL, fmt.Sprintf("%x", sha256.Sum256([]byte(p.token))), p.problem
		}
		_ = json.NewEncoder(rw).Encode(status)
	})
}

func (w world) connectPlugin() (report []string) {
	w.T.Helper()
	w.Must(w.ShopPlugin.Connect(w.T.Context(), privateURL, func(line string) { report = append(report, line) }))
	return report
}

func (w world) diagnosesPlugin(words ...string) {
	w.T.Helper()
	w.mentions(w.ShopPlugin.Diagnose(w.T.Context()), words...)
}

func TestTheShopPlugin(t *testing.T) {
	apiStories(t, map[string]func(w world){
		"is optional": func(w world) {
			w.mentions(w.connectPlugin(), "not active", "keybridge shop-plugin")
			w.diagnosesPlugin("off")
		},
		"is handed the address of the webhooks, and then checked": func(w world) {
			p := &plugin{version: sdk.ShopPluginVersion()}
			w.install(p)
			w.diagnosesPlugin("FAIL", "not connected")
			w.mentions(w.connectPlugin(), "is connected")
			w.equal("what it was handed", *p, plugin{p.version, "http://keybridge:8080", publicURL, w.ShopTokens()[0], ""})
			w.diagnosesPlugin("{ok")
			p.version = "0.9.0"
			w.diagnosesPlugin("warn", "0.9.0")
			p.publicURL = "https://old.example.com"
			w.diagnosesPlugin("warn", "earlier secret or address")
			p.problem = "Connection refused"
			w.diagnosesPlugin("FAIL", "Connection refused")
		},
		"is not taken from another installation that answers": func(w world) {
			p := &plugin{version: "1.0.0", publicURL: "https://live.example.com", token: "theirs"}
			w.install(p)
			w.mentions(w.connectPlugin(), "another installation", "live.example.com")
			w.equal("its token", p.token, "theirs")
			p.problem = "Connection refused"
			w.mentions(w.connectPlugin(), "is connected")
		},
		"takes the place of order notes from the moment that it is connected, until it is turned off": func(w world) {
			notesOn := func(id int) int {
				w.sell(order(id, day(0), forms).By(0, fmt.Sprintf("buyer%d@example.com", id)))
				w.runJobs()
				return len(w.shop.Rows(fmt.Sprintf("orders/%d/notes", id)))
			}
			w.install(&plugin{version: "1.0.0"})
			w.equal("notes before connecting", notesOn(1), 1)
			w.connectPlugin()
			w.equal("notes with the plugin", notesOn(2), 0)
			w.ReadStorefront(w.T.Context())
			w.equal("links name their license", w.Licenses.KnownCatalog().Storefront.Plugin, true)

			w.shop.Intercept(nil)
			w.equal("notes without it", notesOn(3), 1)
			w.ReadStorefront(w.T.Context())
			w.equal("links name their license", w.Licenses.KnownCatalog().Storefront.Plugin, false)
		},
	})
}
