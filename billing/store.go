package billing

import (
	"fmt"
	"net/http"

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
