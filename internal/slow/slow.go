// Package slow lets a request outlast the server's timeouts.
package slow

import (
	"net/http"
	"time"
)

// Allow keeps a request's connection open for work that may take so long.
func Allow(w http.ResponseWriter, work time.Duration) {
	connection, deadline := http.NewResponseController(w), time.Now().Add(work+time.Second)
	_, _ = connection.SetReadDeadline(deadline), connection.SetWriteDeadline(deadline) // not every writer has them
}
