package stripe

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"keybridge/billing/fact"
)

// OpenPortal makes a session of Stripe's billing portal.
func (s *Store) OpenPortal(ctx context.Context, account fact.Ref, returnURL string) (string, error) {
	_, _, customerID := account.Parts()
	data, err := s.request(ctx, http.MethodPost, "billing_portal/sessions", url.Values{"customer": {customerID}, "return_url": {returnURL}})
	if err != nil {
		return "", err
	}
	var session struct{ URL string }
	if json.Unmarshal(data, &session) != nil || !strings.HasPrefix(session.URL, "https://") {
		return "", errors.New("asked for billing_portal/sessions, Stripe's API answered without a link")
	}
	return session.URL, nil
}
