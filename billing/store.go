package billing

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"keybridge/lifecycle"
	"keybridge/models"
)

// Store is a place where customers pay. None of its own types leave it.
type Store interface {
	Name() string
	// Verify checks the signature of a webhook's raw bytes. Its error is fit for the sender.
	Verify(header http.Header, body []byte) (Envelope, error)
	RefusalStatus() int
	// Read reduces a stored delivery to facts. It makes no network call.
	Read(tx *lifecycle.Tx, delivery models.Delivery) (Reading, error)

	// Online reports whether there are credentials for the store's API, which the methods below need.
	Online() bool
	// Fetch reads a thing as it is now. One that the store does not know, or cannot be asked for, gives no facts.
	Fetch(ctx context.Context, ref Ref) ([]Fact, error)
	// Changes reads all that has changed since a time, or with the zero time everything, a page at a time and in
	// any order. Given the position of a page that each accepted, it goes on from there and leaves nothing out.
	Changes(ctx context.Context, since time.Time, position string, each func(Batch) error) error
}

// Batch is one page of a store's changes.
type Batch struct {
	Facts    []Fact
	Alerts   []lifecycle.Alert // about records that cannot be read
	Position string
	Records  int // how many the page held
}

// Envelope is what a verified webhook says about itself.
type Envelope struct {
	Ping   bool // it only asks whether anybody is there, and is not stored
	Topic  string
	Source string
}

// Reading is what a delivery means: facts, or the reason why it means nothing.
type Reading struct {
	Facts   []Fact
	Ignored string
}

// Ignore makes the Reading of a delivery that means nothing.
func Ignore(format string, args ...any) Reading {
	return Reading{Ignored: fmt.Sprintf(format, args...)}
}
