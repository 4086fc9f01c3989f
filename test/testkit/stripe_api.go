package testkit

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// StripeAPI stands in for the part of Stripe's API that Keybridge reads.
type StripeAPI struct {
	URL string

	mu        sync.Mutex
	lists     map[string][]Object // by path, in the order in which they are listed
	pageSize  int
	intercept func(http.ResponseWriter, *http.Request) bool
	requests  []string
}

// NewStripeAPI serves an empty account on loopback until the test ends.
func NewStripeAPI(t testing.TB) *StripeAPI {
	api := &StripeAPI{lists: map[string][]Object{}, pageSize: 100}
	for _, path := range strings.Fields("events checkout/sessions subscriptions invoices customers charges refunds disputes prices products webhook_endpoints") {
		api.lists[path] = []Object{}
	}
	server := httptest.NewServer(api)
	t.Cleanup(server.Close)
	api.URL = server.URL
	return api
}

// Put adds an object to the top of a list, or replaces the one with its id.
func (api *StripeAPI) Put(path string, object Object) {
	api.mu.Lock()
	defer api.mu.Unlock()
	api.put(path, object, true)
}

func (api *StripeAPI) find(path string, id any) int {
	return slices.IndexFunc(api.lists[path], func(o Object) bool { return o["id"] == id })
}

func (api *StripeAPI) put(path string, object Object, replace bool) {
	if i := api.find(path, object["id"]); i < 0 {
		api.lists[path] = slices.Insert(api.lists[path], 0, object)
	} else if replace {
		api.lists[path][i] = object
	}
}

// Record makes an event the account's latest, and its object the present state.
func (api *StripeAPI) Record(e StripeEvent, shape StripeShape) {
	api.mu.Lock()
	defer api.mu.Unlock()
	event, body := e.Body(shape), e.Object.Body(OldShape)
	event["id"] = fmt.Sprintf("evt_%d", len(api.lists["events"]))
	api.put("events", event, false)
	api.put(strings.ReplaceAll(fmt.Sprint(body["object"]), ".", "/")+"s", body, true)
	switch o := e.Object.(type) {
	case StripeSubscription:
		api.put("customers", o.Customer.Body(OldShape), false)
	case StripeInvoice:
		api.put("charges", o.Charge().Body(OldShape), false)
		api.lists["invoices/"+o.ID+"/lines"] = o.lines(OldShape)
	case StripeSession:
		lines := []Object{}
		for _, line := range o.Lines {
			lines = append(lines, line.item())
		}
		api.lists["checkout/sessions/"+o.ID+"/line_items"] = lines
	case StripeCharge:
		api.put("refunds", Object{"id": fmt.Sprintf("re_%s_%d", o.ID, o.refunded), "created": e.At.Unix(), "charge": o.ID}, false)
	}
}

// PageBy sets the most objects that a page holds.
func (api *StripeAPI) PageBy(size int) {
	api.mu.Lock()
	defer api.mu.Unlock()
	api.pageSize = size
}

// Intercept lets a func see each request first, and report whether it has answered it. Nil ends that.
func (api *StripeAPI) Intercept(intercept func(http.ResponseWriter, *http.Request) bool) {
	api.mu.Lock()
	defer api.mu.Unlock()
	api.intercept = intercept
}

// Fail answers with a status wherever the path and query hold a text.
func (api *StripeAPI) Fail(where string, status int) {
	api.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		if !strings.Contains(r.URL.RequestURI(), where) {
			return false
		}
		stripeError(w, status, "Refused for "+strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
		return true
	})
}

// Requests gives the paths that were asked for since the last call.
func (api *StripeAPI) Requests() []string {
	api.mu.Lock()
	defer api.mu.Unlock()
	requests := api.requests
	api.requests = nil
	return requests
}

func (api *StripeAPI) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	path := strings.TrimPrefix(r.URL.Path, "/v1/")
	api.mu.Lock()
	api.requests = append(api.requests, path)
	intercept := api.intercept
	api.mu.Unlock()
	if intercept != nil && intercept(w, r) {
		return
	}
	api.mu.Lock()
	defer api.mu.Unlock()
	collection, id, _ := strings.Cut(path, "/")
	switch {
	case !strings.HasPrefix(r.Header.Get("Authorization"), "Bearer sk_"):
		stripeError(w, http.StatusUnauthorized, "No key")
	case api.lists[path] != nil:
		api.list(w, r, path)
	case api.find(collection, id) >= 0:
		_ = json.NewEncoder(w).Encode(api.lists[collection][api.find(collection, id)])
	default:
		stripeError(w, http.StatusNotFound, "No such object")
	}
}

func (api *StripeAPI) list(w http.ResponseWriter, r *http.Request, path string) {
	query, all := r.URL.Query(), api.lists[path]
	if after := query.Get("starting_after"); after != "" {
		if api.find(path, after) < 0 {
			stripeError(w, http.StatusBadRequest, "No such object")
			return
		}
		all = all[api.find(path, after)+1:]
	}
	since, _ := strconv.ParseInt(query.Get("created[gte]"), 10, 64)
	all = slices.DeleteFunc(slices.Clone(all), func(o Object) bool {
		differs := func(field string) bool {
			return query.Has(field) && query.Get(field) != "all" && o[field] != query.Get(field)
		}
		created, _ := o["created"].(int64)
		return created < since || differs("status") || differs("subscription") || o["status"] == "canceled" && !query.Has("status") ||
			query.Has("types[]") && !slices.Contains(query["types[]"], fmt.Sprint(o["type"]))
	})
	limit, _ := strconv.Atoi(query.Get("limit"))
	page := all[:min(len(all), cmp.Or(limit, 10), api.pageSize)]
	if field, expands := strings.CutPrefix(query.Get("expand[]"), "data."); expands {
		for i, o := range page {
			page[i] = maps.Clone(o)
			if field == "line_items" {
				lines := api.lists[fmt.Sprintf("%s/%s/line_items", path, o["id"])]
				page[i][field] = stripeList(lines[:min(len(lines), api.pageSize)], len(lines) > api.pageSize)
			} else if j := api.find(field+"s", o[field]); j >= 0 {
				page[i][field] = api.lists[field+"s"][j]
			}
		}
	}
	_ = json.NewEncoder(w).Encode(stripeList(page, len(page) < len(all)))
}

func stripeError(w http.ResponseWriter, status int, message string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(Object{"error": Object{"type": "invalid_request_error", "message": message}})
}
