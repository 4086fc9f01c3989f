package backup

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"keybridge/models"
)

func FuzzRow(f *testing.F) {
	f.Add("NULL\t42\t\"a\\tb\"\tx00ff\t@2027-07-31 14:00:00", int64(-1), uint32(0))
	f.Add("\"\xff\n", int64(1<<62), uint32(1<<31))
	f.Fuzz(func(t *testing.T, text string, number int64, seconds uint32) {
		_, _ = parseRow(text, 5)
		row := models.Values{text, append([]byte{}, text...), number, nil, time.Unix(int64(seconds), 0).UTC()}
		written, err := appendRow(nil, row)
		line, rest, _ := strings.Cut(string(written), "\n")
		if err != nil || rest != "" {
			t.Fatalf("wrote %q, %v", written, err)
		}
		if read, err := parseRow(line, len(row)); err != nil || !reflect.DeepEqual(read, row) {
			t.Errorf("%q reads as %#v, %v", line, read, err)
		}
	})
}
