package outgoing

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"keybridge/models"
)

// sign makes the request for one attempt. Its timestamp is real time, which the receiver holds against its own clock.
func (s *Service) sign(ctx context.Context, endpoint models.WebhookEndpoint, message models.WebhookMessage) (*http.Request, error) {
	secret, err := s.licenses.Vault().Open(endpoint.SecretSealed)
	if err != nil {
		return nil, err
	}
	signer, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return nil, err
	}
	now := time.Now()
	signature, err := signer.Sign(message.Code, now, message.Body)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, endpoint.URL, bytes.NewReader(message.Body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Keybridge")
	request.Header.Set(standardwebhooks.HeaderWebhookID, message.Code)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	return request, nil
}

// post reports whether the endpoint took the message. The outcome holds neither the URL,
// which may have a token in it, nor the answer's body, which may echo the customer's data.
func (s *Service) post(request *http.Request) (sent bool, outcome string) {
	response, err := s.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		if failure.Timeout() {
			return false, fmt.Sprintf("No answer within %.0f seconds.", s.client.Timeout.Seconds())
		}
		err = failure.Err
	}
	if err != nil {
		return false, fmt.Sprintf("No answer: %s.", err)
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 64<<10) // so that the connection can be used again

	if response.StatusCode/100 == 3 {
		return false, fmt.Sprintf("Answered %d, and redirects are not followed.", response.StatusCode)
	}
	return response.StatusCode/100 == 2, fmt.Sprintf("Answered %d.", response.StatusCode)
}
