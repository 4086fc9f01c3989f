package transfer

import (
	"context"
	"net/http"
	"time"

	"keybridge/lifecycle/query"
)

// stallTimeout ends a download that has stopped moving. One that moves may take as long as it needs.
const stallTimeout = time.Minute

// Download answers a request with an export. If it fails before the first byte, the answer is still untouched.
func Download(ctx context.Context, licenses *query.Reader, filter query.Filter, now time.Time, w http.ResponseWriter) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	file := &attachment{to: w, name: now.UTC().Format("licenses-2006-01-02.csv"), stalled: time.AfterFunc(stallTimeout, cancel)}
	defer file.stalled.Stop()
	return Export(ctx, licenses, filter, now, file, func() {})
}

type attachment struct {
	to      http.ResponseWriter
	name    string
	begun   bool
	stalled *time.Timer
}

func (a *attachment) Write(data []byte) (int, error) {
	if !a.begun {
		a.begun = true
		a.to.Header().Set("Content-Type", "text/csv; charset=utf-8")
		a.to.Header().Set("Content-Disposition", `attachment; filename="`+a.name+`"`)
	}
	a.stalled.Reset(stallTimeout)
	_ = http.NewResponseController(a.to).SetWriteDeadline(time.Now().Add(stallTimeout)) // not every writer has a deadline
	return a.to.Write(data)
}
