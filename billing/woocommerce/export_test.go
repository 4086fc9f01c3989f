package woocommerce

import "net/http"

// HTTP lets a test trust its own certificate, or shorten the timeout.
func (s *Store) HTTP() *http.Client {
	return s.api.http
}
