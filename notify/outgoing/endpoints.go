package outgoing

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"net/url"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const maxURL = 2000

// Endpoint is a URL that is sent events, and how it has been doing.
type Endpoint struct {
	ID      int64
	URL     string
	Types   []string // none means all but LastSeen
	Enabled bool
	Secret  string // empty in a list
	AddedAt time.Time

	Backlog     int64
	Failing     bool   // the last attempt failed
	LastOutcome string // empty before the first attempt
	LastTriedAt *time.Time
}

// Change is what an admin alters of an endpoint. What is nil stays.
type Change struct {
	URL     *string
	Types   *[]string
	Enabled *bool
}

// Endpoints lists the endpoints, newest first, without their secrets.
func (s *Service) Endpoints(ctx context.Context) ([]Endpoint, error) {
	db := s.db.Read(ctx)
	rows, err := allEndpoints(db)
	if err != nil {
		return nil, err
	}
	endpoints := make([]Endpoint, len(rows))
	for i, row := range rows {
		if endpoints[i], err = describe(db, row); err != nil {
			return nil, err
		}
	}
	return endpoints, nil
}

// Endpoint reads one endpoint, with its secret.
func (s *Service) Endpoint(ctx context.Context, id int64) (Endpoint, error) {
	db := s.db.Read(ctx)
	row, err := findEndpoint(db, id)
	if err != nil {
		return Endpoint{}, err
	}
	endpoint, err := describe(db, *row)
	if err == nil {
		endpoint.Secret, err = s.licenses.Vault().Open(row.SecretSealed)
	}
	return endpoint, err
}

func describe(db *gorm.DB, row models.WebhookEndpoint) (endpoint Endpoint, err error) {
	endpoint = Endpoint{
		ID: row.ID, URL: row.URL, Types: strings.Fields(row.Types), Enabled: row.Enabled, AddedAt: row.AddedAt,
		Failing: row.Failures > 0, LastOutcome: row.LastOutcome, LastTriedAt: row.LastTriedAt,
	}
	endpoint.Backlog, err = backlogOf(db, row.ID)
	return endpoint, err
}

// Add makes an endpoint with a new secret. It is sent the events that happen from now on.
func (s *Service) Add(ctx context.Context, address string, types []string) (Endpoint, error) {
	key := make([]byte, 32)
	rand.Read(key)
	row := models.WebhookEndpoint{
		Enabled: true, AddedAt: s.licenses.Now(), SecretSealed: s.licenses.Vault().Seal("whsec_" + base64.StdEncoding.EncodeToString(key)),
	}
	if err := (Change{URL: &address, Types: &types}).apply(&row); err != nil {
		return Endpoint{}, err
	}
	err := s.betweenEvents(ctx, func(db *gorm.DB, _ *lifecycle.Tx) error { return insertEndpoint(db, &row) })
	if err != nil {
		return Endpoint{}, err
	}
	return s.Endpoint(ctx, row.ID)
}

// Update changes an endpoint. Its waiting messages are tried at once, since the admin may have mended it.
func (s *Service) Update(ctx context.Context, id int64, change Change) (Endpoint, error) {
	err := s.betweenEvents(ctx, func(db *gorm.DB, _ *lifecycle.Tx) error {
		row, err := findEndpoint(db, id)
		if err != nil {
			return err
		}
		if err := change.apply(row); err != nil {
			return err
		}
		return updateEndpoint(db, row)
	})
	if err != nil {
		return Endpoint{}, err
	}
	return s.Endpoint(ctx, id)
}

// Remove deletes an endpoint, with its messages and its alert.
func (s *Service) Remove(ctx context.Context, id int64) error {
	return s.betweenEvents(ctx, func(db *gorm.DB, tx *lifecycle.Tx) error {
		row, err := findEndpoint(db, id)
		if err != nil {
			return err
		}
		if err := deleteEndpoint(db, row); err != nil {
			return err
		}
		return tx.Resolve(alert.Key{Kind: AlertGivenUp, Subject: strconv.FormatInt(id, 10)})
	})
}

// betweenEvents changes endpoints once the earlier events are queued, so that each event
// goes to the endpoints as they were when it happened. Times cannot tell that: a rehearsal's clock stands still.
func (s *Service) betweenEvents(ctx context.Context, change func(*gorm.DB, *lifecycle.Tx) error) error {
	if err := s.Queue(ctx); err != nil {
		return err
	}
	return s.withAlerts(ctx, func(db *gorm.DB, tx *lifecycle.Tx) error {
		if err := lockQueue(db); err != nil {
			return err
		}
		return change(db, tx)
	})
}

func (c Change) apply(row *models.WebhookEndpoint) (err error) {
	if c.URL != nil {
		if row.URL, err = parseURL(*c.URL); err != nil {
			return err
		}
	}
	if c.Enabled != nil {
		row.Enabled = *c.Enabled
	}
	if c.Types != nil {
		row.Types, err = parseTypes(*c.Types)
	}
	return err
}

// parseURL allows private addresses: only admins add endpoints, and a shop's own systems are often there.
func parseURL(address string) (string, error) {
	address = strings.TrimSpace(address)
	u, err := url.Parse(address)
	switch {
	case len(address) > maxURL:
		return "", license.Refuse(license.CodeInvalidRequest, "url must be at most %d bytes long.", maxURL)
	case err != nil, u.Scheme != "https" && u.Scheme != "http", u.Hostname() == "", !isPort(u.Port()),
		strings.ContainsAny(address, " #"), text.Line(address, maxURL) != address:
		return "", license.Refuse(license.CodeInvalidRequest, "url must be a web address, such as https://example.com/hooks/keybridge.")
	case u.User != nil:
		return "", license.Refuse(license.CodeInvalidRequest, "url must not hold a user name or password. Have the endpoint check the signature instead.")
	}
	return address, nil
}

func isPort(port string) bool {
	number, err := strconv.ParseUint(port, 10, 16)
	return port == "" || err == nil && number > 0
}
