package transfer

import (
	"context"
	"encoding/csv"
	"fmt"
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

// DownloadKeys answers a request with the keys of a batch, as marketplaces take them: one column, and no heading.
func DownloadKeys(batchID int64, keys []string, w http.ResponseWriter) error {
	offerFile(w, fmt.Sprintf("keys-%d.csv", batchID))
	rows := make([][]string, len(keys))
	for i, key := range keys {
		rows[i] = []string{key}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func offerFile(w http.ResponseWriter, name string) {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="`+name+`"`)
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
		offerFile(a.to, a.name)
	}
	a.stalled.Reset(stallTimeout)
	_ = http.NewResponseController(a.to).SetWriteDeadline(time.Now().Add(stallTimeout)) // not every writer has a deadline
	return a.to.Write(data)
}
