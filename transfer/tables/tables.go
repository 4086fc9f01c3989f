// Package tables reads the tables of a shop's license plugin, and those of WordPress that say whose a key is. It only reads.
package tables

import (
	"context"
	"fmt"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Source says where a plugin's keys are.
type Source struct {
	Plugin  config.Protocol
	DB      *models.DB // any database on WordPress's server
	Tables  config.WordPressTables
	Secrets string // the folder that holds defuse.txt, for the plugins that encrypt their keys
}

// Key is one row of a plugin's table of keys. Ids are WordPress's, and 0 is none.
type Key struct {
	ID                                                int64
	Value                                             string // empty if it cannot be decrypted
	ItemID, ParentID, OrderID, SubscriptionID, UserID int64
	Title, MasterKey                                  string

	Stock     bool // nobody is known to have it
	Suspended bool
	Limit     *config.Seats // nil is not known
	IssuedAt  time.Time
	ExpiresAt *time.Time // nil is lifetime, or the subscription's to say
	EmptyDate bool       // the expiry is all zeros, which the plugin takes for a past one
	Counted   int        // activations, by the plugin's counter

	// Complete fills these in.
	Activations []Activation
	OtherKeys   []string
	Owner       customer.Buyer
	PaidUntil   *time.Time // by its subscription, if that can be read
	Running     bool       // its subscription is active

	MoreOrders []int64 // of other rows that have the same key
}

// Activation is one row of a plugin's table of activations.
type Activation struct {
	Token    string
	Clues    license.Clues
	ItemName string // what its client called the product
	MadeAt   time.Time
	EndedAt  *time.Time
}

// Shop is a plugin's tables, open for reading.
type Shop struct {
	Source
	Protocol config.Protocol // in the form that the plugin's version speaks
	Unread   []string        // the tables of WordPress that would have told of owners or subscriptions

	layout      layout
	cipher      *defuse
	activations activationIndex
	readable    map[string]bool
	ordersFirst orderStore
	usersPrefix string
}

// Open checks that the tables and their secret can be read.
func Open(ctx context.Context, source Source) (s *Shop, err error) {
	s = &Shop{Source: source, Protocol: source.Plugin, layout: layoutOf(source.Plugin), readable: map[string]bool{}}
	if err := s.need(ctx, s.layout.keys.name); err != nil {
		return nil, err
	}
	if s.layout.secretsFolder != "" {
		if s.cipher, err = readDefuse(source.Secrets, s.layout.secretsFolder); err != nil {
			return nil, err
		}
	}
	switch err := s.need(ctx, s.layout.activations.name); {
	case isMissing(err) && s.Plugin == config.LMFWC:
		s.Protocol = config.LMFWC22
	case err != nil:
		return nil, err
	default:
		if s.activations, err = s.indexActivations(ctx); err != nil {
			return nil, err
		}
	}
	return s, s.findWordPress(ctx)
}

// KeysTable is the name of the table of keys.
func (s *Shop) KeysTable() string {
	return s.Tables.Prefix + s.layout.keys.name
}

// Count gives the number of keys.
func (s *Shop) Count(ctx context.Context) (int64, error) {
	return s.count(ctx, s.layout.keys.name)
}

// CountActivations gives the number of activations, live or not.
func (s *Shop) CountActivations() int {
	return len(s.activations)
}

// EachPage calls each with the keys in the order of their ids, so many at a time.
func (s *Shop) EachPage(ctx context.Context, size int, each func([]Key) error) error {
	for after := int64(0); ; {
		rows, err := s.keysAfter(ctx, after, size)
		if len(rows) == 0 {
			return err
		}
		if err := each(s.keysOf(rows)); err != nil {
			return err
		}
		after = rows[len(rows)-1].ID
	}
}

// Keys reads the keys that have some ids.
func (s *Shop) Keys(ctx context.Context, ids []int64) ([]Key, error) {
	rows, err := readIn[keyRow](ctx, s, s.layout.keys, s.layout.keys.id, ids)
	return s.keysOf(rows), err
}

func (s *Shop) keysOf(rows []keyRow) []Key {
	keys := make([]Key, len(rows))
	for i, row := range rows {
		keys[i] = s.layout.read(row)
		if s.cipher != nil {
			keys[i].Value = s.cipher.open(row.Value)
		}
		keys[i].Stock = keys[i].Stock && len(s.activations.of(row.ID)) == 0
	}
	return keys
}

// Complete adds to keys what other tables tell of them.
func (s *Shop) Complete(ctx context.Context, keys []Key) error {
	byID := map[int64]*Key{}
	var activationIDs []int64
	for i := range keys {
		byID[keys[i].ID] = &keys[i]
		for _, a := range s.activations.of(keys[i].ID) {
			activationIDs = append(activationIDs, a.ID)
		}
	}
	slices.Sort(activationIDs)
	rows, err := readIn[activationRow](ctx, s, s.layout.activations, s.layout.activations.id, activationIDs)
	if err != nil {
		return err
	}
	for _, row := range rows {
		if key := byID[row.KeyID]; key != nil {
			key.Activations = append(key.Activations, row.activation())
		}
	}
	if err := s.addOtherKeys(ctx, byID); err != nil {
		return err
	}
	if err := s.addOwners(ctx, keys); err != nil {
		return err
	}
	return s.addSubscriptions(ctx, keys)
}

// need says what to do about a table that cannot be read.
func (s *Shop) need(ctx context.Context, table string) error {
	switch err := s.try(ctx, table); {
	case isMissing(err):
		return fmt.Errorf("%w; check that --tables names WordPress's database and its table prefix, and that the shop runs %s", err, s.Plugin.Title())
	case isDenied(err):
		account, _ := s.account(ctx) // the advice stands without it
		return fmt.Errorf("%w; check --tables, and let Keybridge read the shop's database: GRANT SELECT ON `%s`.* TO %s;", err, s.Tables.Database, account)
	default:
		return err
	}
}
