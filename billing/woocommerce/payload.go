package woocommerce

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
)

// word is a value that PHP may write as a string, a number, or for "none" as null or false.
type word string

func (w *word) UnmarshalJSON(data []byte) error {
	var s string
	switch {
	case json.Unmarshal(data, &s) == nil:
		*w = word(s)
	case bytes.ContainsAny(data[:1], "-0123456789"):
		*w = word(data)
	}
	return nil
}

func (w word) line(limit int) string {
	return text.Line(decodeEntities(string(w)), limit)
}

// id is a record's id. 0 is none.
type id int64

func (i *id) UnmarshalJSON(data []byte) error {
	var w word
	if err := w.UnmarshalJSON(data); err != nil || w == "" {
		return err
	}
	n, err := strconv.ParseInt(string(w), 10, 64)
	if err != nil || n < 0 {
		return fmt.Errorf("%q is no id", w.line(40))
	}
	*i = id(n)
	return nil
}

func (i id) String() string {
	return strconv.FormatInt(int64(i), 10)
}

func (i id) ref(kind string) fact.Ref {
	if i == 0 {
		return ""
	}
	return fact.NewRef(catalog.WooCommerce, kind, i.String())
}

// date is one of the *_gmt fields, which are UTC and do not say so. An unset one is zero.
type date struct{ time.Time }

const dateLayout = "2006-01-02T15:04:05"

func (d *date) UnmarshalJSON(data []byte) error {
	var w word
	if err := w.UnmarshalJSON(data); err != nil || w == "" || w == "0" {
		return err
	}
	t, err := time.Parse(dateLayout, strings.Replace(string(w), " ", "T", 1))
	if err != nil {
		t, err = time.Parse(time.RFC3339, string(w))
	}
	if err != nil || t.Year() < 1970 {
		return fmt.Errorf("%q is no date", w.line(40))
	}
	d.Time = clock.Earlier(clock.Normal(t), time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC))
	return nil
}

// firstDate gives the first of the dates that is set, or nil.
func firstDate(dates ...date) *time.Time {
	for _, d := range dates {
		if !d.IsZero() {
			return &d.Time
		}
	}
	return nil
}

type metadata []struct {
	Key   word
	Value json.RawMessage
}

// all decodes the values of a key, leaving out those that some plugin gave another shape.
func all[T any](m metadata, key word) []T {
	var values []T
	for _, entry := range m {
		var value T
		if entry.Key == key && json.Unmarshal(entry.Value, &value) == nil {
			values = append(values, value)
		}
	}
	return values
}

func one[T any](m metadata, key word) (value T) {
	if values := all[T](m, key); len(values) > 0 {
		return values[0]
	}
	return value
}
