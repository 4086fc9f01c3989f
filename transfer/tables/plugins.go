package tables

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// table is a table without its prefix, and the columns to read under the names of a row's fields.
type table struct {
	name, id, columns string
}

// layout is how one plugin stores its keys.
type layout struct {
	keys, activations, credentials table
	keyOfActivation                string // the column
	secretsFolder                  string // below wp-content/uploads; empty if keys are plain text
	read                           func(keyRow) Key
}

// Dates are read as text, because 0000-00-00 occurs.
const (
	wooKeyColumns = `id, license_key AS value, product_id AS item_id, order_id, user_id, status,
		CAST(expires_at AS CHAR) AS expires, CAST(created_at AS CHAR) AS created, `
	wooActivationColumns = `id, license_id AS key_id, token, label, user_agent,
		CAST(created_at AS CHAR) AS created, CAST(deactivated_at AS CHAR) AS ended`
	wooCredentialColumns = "permissions, consumer_key, consumer_secret"
)

func layoutOf(plugin config.Protocol) layout {
	return map[config.Protocol]layout{
		config.LMFWC: {
			keys:        table{"lmfwc_licenses", "id", wooKeyColumns + "times_activated_max AS seats, times_activated AS counted"},
			activations: table{"lmfwc_activations", "id", wooActivationColumns},
			credentials: table{"lmfwc_api_keys", "id", wooCredentialColumns},
			read:        readWooKey, keyOfActivation: "license_id", secretsFolder: "lmfwc-files",
		},
		config.DLM: {
			keys:        table{"dlm_licenses", "id", wooKeyColumns + "activations_limit AS seats"},
			activations: table{"dlm_license_activations", "id", wooActivationColumns},
			credentials: table{"dlm_api_keys", "id", wooCredentialColumns + ", endpoints"},
			read:        readWooKey, keyOfActivation: "license_id", secretsFolder: "dlm-files",
		},
		config.APIManager: {
			keys: table{"wc_am_api_resource", "api_resource_id", `api_resource_id AS id, product_order_api_key AS value, master_api_key AS master_key,
				IF(variation_id > 0, variation_id, product_id) AS item_id, parent_id, product_title AS title, order_id, sub_id AS subscription_id, user_id,
				active AS status, item_qty AS units, refund_qty AS refunded, activations_purchased_total AS seats,
				CAST(access_expires AS CHAR) AS expires, CAST(access_granted AS CHAR) AS created`},
			activations: table{"wc_am_api_activation", "activation_id", `activation_id AS id, api_resource_id AS key_id, instance AS token, object,
				product_id AS item_name, CAST(activation_time AS CHAR) AS created`},
			read: readResource, keyOfActivation: "api_resource_id",
		},
	}[plugin]
}

type keyRow struct {
	ID, ItemID, ParentID, OrderID, SubscriptionID, UserID int64
	Value, MasterKey, Title, Expires, Created             string
	Status, Units, Refunded, Seats, Counted               int64
}

func (row keyRow) key() Key {
	return Key{
		ID: row.ID, Value: row.Value, MasterKey: row.MasterKey, Title: row.Title, Counted: int(row.Counted),
		ItemID: row.ItemID, ParentID: row.ParentID, OrderID: row.OrderID, SubscriptionID: row.SubscriptionID, UserID: row.UserID,
		IssuedAt: timeOf(row.Created), ExpiresAt: expiryOf(row.Expires),
	}
}

// readWooKey reads a key of LMFWC or DLM. Their states active and inactive say whether a key is on offer, and nothing of one that somebody has.
func readWooKey(row keyRow) Key {
	const sold, delivered, disabled = 1, 2, 5
	key := row.key()
	isSomebodys := row.OrderID != 0 || row.UserID != 0 || row.Counted > 0
	key.Stock = !isSomebodys && row.Status != sold && row.Status != delivered
	key.Suspended, key.Limit = row.Status == disabled, limitOf(cmp.Or(row.Seats, int64(config.MaxSeats)+1), int64(config.MaxSeats)+1)
	if key.EmptyDate = strings.HasPrefix(row.Expires, "0000"); key.EmptyDate {
		key.ExpiresAt = new(cmp.Or(key.IssuedAt, earliest()))
	}
	return key
}

// readResource reads one of API Manager's order lines.
func readResource(row keyRow) Key {
	const unlimited = 100_000
	key := row.key()
	key.Suspended, key.Limit = row.Status == 0 || row.Refunded > 0 && row.Refunded >= row.Units, limitOf(row.Seats, unlimited)
	return key
}

func limitOf(seats, unlimitedFrom int64) *config.Seats {
	switch {
	case seats <= 0:
		return nil
	case seats >= unlimitedFrom:
		return new(config.Unlimited)
	}
	return new(config.Seats(seats))
}

func earliest() time.Time {
	return time.Unix(1, 0).UTC()
}

// timeOf reads a date in UTC or Unix seconds, and keeps it within what Keybridge stores. No date gives the zero time.
func timeOf(text string) time.Time {
	latest := time.Date(2999, 12, 31, 0, 0, 0, 0, time.UTC)
	at, err := time.Parse(time.DateTime, text)
	if seconds, notUnix := strconv.ParseUint(text, 10, 64); notUnix == nil && seconds > 0 {
		at, err = time.Unix(int64(min(seconds, uint64(latest.Unix()))), 0).UTC(), nil
	}
	switch {
	case err != nil:
		return time.Time{}
	case at.Before(earliest()):
		return earliest()
	case at.After(latest):
		return latest
	}
	return at.Truncate(time.Second)
}

func expiryOf(text string) *time.Time {
	if at := timeOf(text); !at.IsZero() {
		return &at
	}
	return nil
}

type activationRow struct {
	ID, KeyID                                                 int64
	Token, Label, UserAgent, Object, ItemName, Created, Ended string
}

func (row activationRow) activation() Activation {
	return Activation{
		Token: row.Token, ItemName: row.ItemName, MadeAt: timeOf(row.Created), EndedAt: expiryOf(row.Ended),
		Clues: license.Clues{Object: row.Object, Label: row.Label, UserAgent: row.UserAgent},
	}
}

// activationIndex lists every activation by its key. No plugin has an index for that, so asking
// for each page's activations would read the whole table again for every page.
type activationIndex []struct{ KeyID, ID int64 }

func (index activationIndex) of(keyID int64) activationIndex {
	start := func(id int64) int {
		i, _ := slices.BinarySearchFunc(index, id, func(a struct{ KeyID, ID int64 }, id int64) int { return cmp.Compare(a.KeyID, id) })
		return i
	}
	return index[start(keyID):start(keyID+1)]
}

func (s *Shop) addOtherKeys(ctx context.Context, keys map[int64]*Key) error {
	if !s.readable[associatedKeys] {
		return nil
	}
	rows, err := readIn[keyRow](ctx, s, table{associatedKeys, "associated_api_key_id", "api_resource_id AS id, associated_api_key AS value"},
		"api_resource_id", slices.Sorted(maps.Keys(keys)))
	for _, row := range rows {
		keys[row.ID].OtherKeys = append(keys[row.ID].OtherKeys, row.Value)
	}
	return err
}

type credentialRow struct {
	Permissions, ConsumerKey, ConsumerSecret, Endpoints string
}

// Credentials lists those that may read, which is what a client's calls count as.
func (s *Shop) Credentials(ctx context.Context) (credentials []models.Credential, err error) {
	if s.layout.credentials.name == "" {
		return nil, nil
	}
	if err := s.need(ctx, s.layout.credentials.name); err != nil {
		return nil, err
	}
	rows, err := s.credentialRows(ctx)
	for _, row := range rows {
		if strings.HasPrefix(row.Permissions, "read") {
			credentials = append(credentials, models.Credential{
				KeyHash: row.ConsumerKey, SecretHash: license.HashConsumerSecret(row.ConsumerSecret), Routes: routesOf(row.Endpoints),
			})
		}
	}
	return credentials, err
}

// routesOf reads DLM's list of what credentials may call. Without a list that can be read, they may call every client route.
func routesOf(endpoints string) string {
	var allowed map[string]any
	hasList := json.Unmarshal([]byte(endpoints), &allowed) == nil && allowed != nil
	var routes []string
	for number, route := range map[string]license.Route{
		"011": license.RouteRetrieve, "015": license.RouteActivate, "016": license.RouteDeactivate, "017": license.RouteValidate,
	} {
		if !hasList || slices.Contains([]any{"1", 1.0, true}, allowed[number]) {
			routes = append(routes, string(route))
		}
	}
	slices.Sort(routes)
	return strings.Join(routes, " ")
}
