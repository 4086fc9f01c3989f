package webhooks

import (
	"bytes"
	"io"
	"net/http"

	"keybridge/internal/spool"
)

const (
	maxBody     = 8 << 20
	largeBody   = 256 << 10 // an order of a few hundred lines
	largeAtOnce = 4
)

// readBody bounds the memory that bodies take: anyone can send one, because its signature is checked only afterwards.
// A large one arrives on the disk, where a slow sender holds up nobody, and then has a turn in memory until done is called.
func (in *Inbox) readBody(w http.ResponseWriter, r *http.Request) (body []byte, done func(), err error) {
	done = func() {}
	if r.ContentLength > maxBody {
		return nil, done, &http.MaxBytesError{Limit: maxBody}
	}
	source := http.MaxBytesReader(w, r.Body, maxBody)
	if body, err = io.ReadAll(io.LimitReader(source, largeBody)); err != nil || len(body) < largeBody {
		return body, done, err
	}
	whole, remove, err := spool.Copy(io.MultiReader(bytes.NewReader(body), source), in.dataDir)
	if err != nil {
		return nil, done, err
	}
	defer remove()

	in.largeTurns <- struct{}{} // no turn outlasts storeTimeout
	body = make([]byte, whole.Size())
	_, err = io.ReadFull(whole, body)
	return body, func() { <-in.largeTurns }, err
}
