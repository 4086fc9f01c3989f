package billing

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/alert"
)

// Store is a place where customers pay. None of its own types leave it, and it never sees the database.
type Store interface {
	// Name is the store's name in routes, refs and the catalog.
	Name() string
	Wording() rules.Wording
	// PageOf gives the page of a payment in the store's admin, or "". shop is the address of the shop, if that is known.
	PageOf(payment fact.Ref, number, shop string) string

	// Verify checks the signature of a webhook's raw bytes. Its error is fit for the sender.
	Verify(header http.Header, body []byte) (Envelope, error)
	RefusalStatus() int
	// Redact gives a body as it may be stored: without what would open a receipt. Read makes the same of both.
	Redact(body []byte) []byte
	// Read reduces a stored delivery to facts. It makes no network call.
	Read(delivery Delivery) Reading

	// Online reports whether there are credentials for the store's API, which the methods below need.
	Online() bool
	// Probe fails if the API answers nothing, as opposed to failing for one record.
	Probe(ctx context.Context) error
	// Fetch reads a thing as it is now. One that the store does not know, or cannot be asked for, gives no facts.
	Fetch(ctx context.Context, ref fact.Ref) ([]fact.Fact, error)
	// Changes reads all that has changed since a time, or with the zero time everything, a page at a time and in
	// any order. Given the position of a page that each accepted, it goes on from there and leaves nothing out.
	Changes(ctx context.Context, since time.Time, position string, each func(Batch) error) error
}

// ErrBusy matches the errors by which a store asks to be called again later.
var ErrBusy = errors.New("the shop is busy")

// HiddenMark stands in an id that a store has redacted.
const HiddenMark = "hidden."

// Stores lists the stores, with or without credentials.
func (s *Service) Stores() []Store {
	return s.stores
}

// Store finds a store by its name, or gives nil.
func (s *Service) Store(name string) Store {
	if i := slices.IndexFunc(s.stores, func(store Store) bool { return store.Name() == name }); i >= 0 {
		return s.stores[i]
	}
	return nil
}

// Settings is what the rules are told of the installation.
func (s *Service) Settings() rules.Settings {
	return s.settings
}

// Title spells a store's name as its maker does.
func (s *Service) Title(store string) string {
	return s.settings.Stores[store].Title
}

// Name is for people, as in "WooCommerce order 29".
func (s *Service) Name(ref fact.Ref) string {
	return s.settings.Name(ref)
}

func (s *Service) online(store string) bool {
	return s.settings.Stores[store].Online
}

// Envelope is what a verified webhook says about itself.
type Envelope struct {
	Ping   bool // it only asks whether anybody is there, and is not stored
	Topic  string
	Source string // the address of the shop that sent it, if the store has shops
}

// Delivery is a stored webhook.
type Delivery struct {
	ID            int64
	Topic, Source string
	Body          []byte
	Shop          string // the address of the one shop that the installation serves; set if Source is
}

// Reading is what a delivery means: facts, a hint, or the reason why it means nothing.
type Reading struct {
	Facts    []fact.Fact
	Hint     fact.Ref // the delivery cannot be trusted, so this is read from the API in its place
	Ignored  string
	Lost     bool // it stands for a record that it does not name, which only a sync can find
	Alerts   []alert.Alert
	Resolved []alert.Key
}

// Ignore makes the Reading of a delivery that means nothing.
func Ignore(format string, args ...any) Reading {
	return Reading{Ignored: fmt.Sprintf(format, args...)}
}

// With gives the reading with an alert.
func (r Reading) With(a alert.Alert) Reading {
	r.Alerts = append(r.Alerts, a)
	return r
}

// Batch is one page of a store's changes.
type Batch struct {
	Facts    []fact.Fact
	Alerts   []alert.Alert // about records that cannot be read
	Position string
	Records  int // how many the page held
}
