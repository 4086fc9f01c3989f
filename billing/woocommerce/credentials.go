package woocommerce

import (
	"crypto/rand"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// proof adds the REST credentials to a request, or to the query that it will get.
type proof func(r *http.Request, query url.Values)

// proofs lists the ways to send credentials, the best first. The secret never travels unencrypted.
func (c *client) proofs() []proof {
	if !strings.HasPrefix(strings.ToLower(c.settings.URL), "https:") {
		return []proof{c.bySignature}
	}
	// Some hosts drop the header, and behind some proxies WordPress takes every request for plain http.
	return []proof{c.byHeader, c.byQuery, c.bySignature}
}

func (c *client) byHeader(r *http.Request, _ url.Values) {
	r.SetBasicAuth(c.settings.ConsumerKey, c.settings.ConsumerSecret)
}

func (c *client) byQuery(_ *http.Request, query url.Values) {
	query.Set("consumer_key", c.settings.ConsumerKey)
	query.Set("consumer_secret", c.settings.ConsumerSecret)
}

// bySignature is one-legged OAuth 1.0a. It signs the address as plain http, which is how a shop that needs it sees it.
func (c *client) bySignature(r *http.Request, query url.Values) {
	query.Set("oauth_consumer_key", c.settings.ConsumerKey)
	query.Set("oauth_timestamp", strconv.FormatInt(time.Now().Unix(), 10))
	query.Set("oauth_nonce", rand.Text())
	query.Set("oauth_signature_method", "HMAC-SHA256")
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(query)) {
		pairs = append(pairs, escape(name)+"="+escape(query.Get(name)))
	}
	signed := r.Method + "&" + escape("http://"+r.URL.Host+r.URL.EscapedPath()) + "&" + escape(strings.Join(pairs, "&"))
	query.Set("oauth_signature", Sign(c.settings.ConsumerSecret+"&", []byte(signed)))
}

// escape is the percent-encoding of RFC 3986.
func escape(s string) string {
	return strings.ReplaceAll(url.QueryEscape(s), "+", "%20")
}
