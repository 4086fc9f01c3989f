package testkit

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// WooRoute is the part of a request's route after wc/v3/.
func WooRoute(r *http.Request) string {
	_, route, _ := strings.Cut(cmp.Or(r.URL.Query().Get("rest_route"), r.URL.Path), "/wc/v3/")
	return route
}

func (s *WooShop) receive(w http.ResponseWriter, r *http.Request) {
	request := r.Method + " " + WooRoute(r)
	if page := r.URL.Query().Get("page"); page != "" {
		request += " page " + page
	}
	s.mu.Lock()
	front := s.quirks.Front
	s.requests = append(s.requests, request)
	s.mu.Unlock()
	if front != nil {
		front(w, r, http.HandlerFunc(s.serve))
	} else {
		s.serve(w, r)
	}
}

func (s *WooShop) serve(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.quirks.PlainLinks && r.URL.Path != "/index.php" && r.URL.Path != "/" {
		htmlPage(w, http.StatusNotFound, "404 Not Found")
		return
	}
	if WooRoute(r) == "" {
		s.servePage(w, r)
		return
	}
	status, body := s.answer(w.Header(), r)
	w.Header().Set("Content-Type", "application/json; charset=UTF-8")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the caller may have gone
}

func wooError(status int, code, message string) (int, any) {
	return status, Object{"code": code, "message": message, "data": Object{"status": status}}
}

var wooRoutes = regexp.MustCompile(`^(orders|subscriptions|customers|products|webhooks)(?:/(\d+|batch)(?:/(refunds|notes|variations)(?:/(\d+))?)?)?$`)

func (s *WooShop) answer(header http.Header, r *http.Request) (int, any) {
	route := wooRoutes.FindStringSubmatch(WooRoute(r))
	known, fault := s.authenticate(r)
	switch {
	case fault != "":
		return wooError(http.StatusUnauthorized, "woocommerce_rest_authentication_error", fault)
	case WooRoute(r) == "settings/advanced" && known:
		return http.StatusOK, wooSettings()
	case route == nil, route[1] == "subscriptions" && s.quirks.NoSubscriptions:
		return wooError(http.StatusNotFound, "rest_no_route", "No route was found matching the URL and request method.")
	case !known:
		return wooError(http.StatusUnauthorized, "woocommerce_rest_cannot_view", "Sorry, you cannot list resources.")
	case r.Method != http.MethodGet && s.quirks.ReadOnly:
		return wooError(http.StatusUnauthorized, "woocommerce_rest_authentication_error", "The API key provided does not have write permissions.")
	case route[2] == "batch":
		return http.StatusOK, []Object{}
	}
	id, _ := strconv.Atoi(route[2])
	record, isList := s.lists[route[1]][id], id == 0 || route[3] != ""
	if id != 0 && record == nil {
		return wooError(http.StatusNotFound, "woocommerce_rest_shop_order_invalid_id", "Invalid ID.")
	}
	if inner, _ := strconv.Atoi(route[4]); inner != 0 {
		if record, isList = s.lists[path.Dir(route[0])][inner], false; record == nil {
			return wooError(http.StatusNotFound, "woocommerce_rest_product_variation_invalid_id", "Invalid ID.")
		}
	}
	var fields Object
	_ = json.NewDecoder(r.Body).Decode(&fields) // most requests have no body
	switch {
	case r.Method == http.MethodGet && isList:
		return s.list(header, route[0], r.URL.Query())
	case r.Method == http.MethodPost && isList:
		if topic, _ := fields["topic"].(string); s.quirks.NoSubscriptions && strings.HasPrefix(topic, "subscription.") {
			return wooError(http.StatusBadRequest, "woocommerce_rest_shop_webhook_invalid_topic", "Webhook topic is required and must be valid.")
		}
		s.save(route[0], fields)
		return http.StatusCreated, fields
	case r.Method == http.MethodPut:
		maps.Copy(record, fields)
	case r.Method == http.MethodDelete && r.URL.Query().Get("force") != "true":
		return wooError(http.StatusNotImplemented, "woocommerce_rest_trash_not_supported", "Webhooks do not support trashing.")
	case r.Method == http.MethodDelete:
		delete(s.lists[route[1]], id)
	}
	return http.StatusOK, record
}

// authenticate reports whether the request has the shop's key, or what is wrong with it.
func (s *WooShop) authenticate(r *http.Request) (known bool, fault string) {
	query, secure := r.URL.Query(), r.TLS != nil && !s.quirks.BehindProxy
	if !strings.Contains(r.RequestURI, "wp-json/wc/") {
		return false, ""
	}
	key, secret := query.Get("consumer_key"), query.Get("consumer_secret")
	if key == "" && !s.quirks.DropsHeader {
		key, secret, _ = r.BasicAuth()
	}
	if r.TLS == nil && strings.Contains(r.RequestURI+secret, WooConsumerSecret) {
		s.t.Error("the consumer secret was sent unencrypted")
	}
	switch {
	case secure && key == WooConsumerKey && secret != WooConsumerSecret:
		return false, "Consumer secret is invalid."
	case secure && key == WooConsumerKey:
		return true, ""
	case !query.Has("oauth_consumer_key"):
		return false, ""
	case query.Get("oauth_consumer_key") != WooConsumerKey:
		return false, "Consumer key is invalid."
	}

	signature, scheme := query.Get("oauth_signature"), map[bool]string{true: "https://", false: "http://"}[secure]
	query.Del("oauth_signature")
	address := strings.TrimSuffix(scheme+r.Host+r.URL.Path, "/") // WooCommerce rebuilds that of the home page without its slash
	mac := hmac.New(sha256.New, []byte(WooConsumerSecret+"&"))
	_, _ = fmt.Fprintf(mac, "%s&%s&%s", r.Method, url.QueryEscape(address), url.QueryEscape(strings.ReplaceAll(query.Encode(), "+", "%20")))
	sent, _ := strconv.ParseInt(query.Get("oauth_timestamp"), 10, 64)
	switch nonce := query.Get("oauth_nonce"); {
	case query.Get("oauth_signature_method") != "HMAC-SHA256", signature != base64.StdEncoding.EncodeToString(mac.Sum(nil)):
		return false, "Invalid signature - provided signature does not match."
	case time.Since(time.Unix(sent, 0)).Abs() > 15*time.Minute:
		return false, "Invalid timestamp."
	case nonce == "" || s.nonces[nonce]:
		return false, "Invalid nonce - nonce has already been used."
	default:
		s.nonces[nonce] = true
		return true, ""
	}
}

func (s *WooShop) list(header http.Header, route string, query url.Values) (int, any) {
	page, _ := strconv.Atoi(cmp.Or(query.Get("page"), "1"))
	size, _ := strconv.Atoi(cmp.Or(query.Get("per_page"), "10"))
	after := query.Get("modified_after")
	if page < 1 || size < 1 || size > 100 {
		return wooError(http.StatusBadRequest, "rest_invalid_param", "Invalid parameter(s): per_page")
	}
	if _, err := time.Parse("2006-01-02T15:04:05", after); after != "" && (err != nil || query.Get("dates_are_gmt") != "true") {
		s.t.Errorf("a real shop would shift modified_after=%s into its own zone", after)
	}
	rows := []Object{}
	for _, id := range slices.Sorted(maps.Keys(s.lists[route])) {
		row := s.lists[route][id]
		modified, _ := row["date_modified_gmt"].(string)
		inLanguage := !s.quirks.WPML || row["lang"] == nil || slices.Contains([]any{"all", row["lang"]}, any(cmp.Or(query.Get("lang"), "en")))
		if (row["status"] == "trash") == (query.Get("status") == "trash") && (after == "" || modified > after) && inLanguage {
			rows = append(rows, row)
		}
	}
	if query.Get("orderby") != "id" || query.Get("order") != "asc" {
		slices.Reverse(rows)
	}
	if strings.HasSuffix(route, "/notes") {
		return http.StatusOK, rows
	}
	size = min(size, cmp.Or(s.quirks.PageSize, size))
	header.Set("X-WP-Total", strconv.Itoa(len(rows)))
	header.Set("X-WP-TotalPages", strconv.Itoa((len(rows)+size-1)/size))
	rows = rows[min((page-1)*size, len(rows)):min(page*size, len(rows))]
	for i, row := range rows {
		rows[i] = maps.Clone(row)
		maps.DeleteFunc(rows[i], func(field string, _ any) bool {
			return field == "secret" || query.Has("_fields") && !slices.Contains(strings.Split(query.Get("_fields"), ","), field)
		})
	}
	return http.StatusOK, rows
}
