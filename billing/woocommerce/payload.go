package woocommerce

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
)

// Any plugin can filter what the shop sends, and PHP has no fixed types. So the types in this file
// never fail: a value that cannot be read is unset, and whoever needs it says that it is missing.

// decode leaves unset the fields that have another shape, as when [] or false stands for an empty object.
func decode(data []byte, into any) error {
	err := json.Unmarshal(data, into)
	if _, otherShape := errors.AsType[*json.UnmarshalTypeError](err); otherShape {
		return nil
	}
	return err
}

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

var decimal = regexp.MustCompile(`^[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})$`)

// amount reads money exactly, or gives nil.
func (w word) amount() *big.Rat {
	digits := strings.TrimSpace(string(w))
	if !decimal.MatchString(digits) {
		return nil
	}
	exact, _ := new(big.Rat).SetString(digits)
	return exact
}

// flag is a boolean, which PHP may also write as a number, or as a word such as "yes".
type flag bool

func (f *flag) UnmarshalJSON(data []byte) error {
	*f = flag(slices.Contains([]string{"true", "1", "yes", "on"}, strings.ToLower(strings.Trim(string(data), `" `))))
	return nil
}

// id is a record's id. 0 is none.
type id int64

func (i *id) UnmarshalJSON(data []byte) error {
	if n, err := strconv.ParseInt(strings.TrimSuffix(strings.Trim(string(data), `" `), ".0"), 10, 64); err == nil {
		*i = id(max(n, 0))
	}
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

// idList is one id or a list of them, each once and without 0.
type idList []id

func (l *idList) UnmarshalJSON(data []byte) error {
	entries, isList := entriesOf(data)
	if !isList {
		entries = []json.RawMessage{data}
	}
	seen := map[id]bool{0: true}
	for _, raw := range entries {
		var i id
		if decode(raw, &i) == nil && !seen[i] {
			seen[i], *l = true, append(*l, i)
		}
	}
	return nil
}

// list is a PHP array. One whose keys have a gap arrives as an object.
type list[T any] []T

func (l *list[T]) UnmarshalJSON(data []byte) error {
	entries, _ := entriesOf(data)
	*l = make(list[T], len(entries))
	for i, raw := range entries {
		if err := decode(raw, &(*l)[i]); err != nil {
			return err
		}
	}
	return nil
}

// entriesOf gives the values of a list or an object, in the order in which they were written.
func entriesOf(data []byte) (entries []json.RawMessage, isList bool) {
	if !bytes.HasPrefix(data, []byte("{")) {
		isList = bytes.HasPrefix(data, []byte("[")) && json.Unmarshal(data, &entries) == nil
		return entries, isList
	}
	object := json.NewDecoder(bytes.NewReader(data))
	_, _ = object.Token() // the brace
	for object.More() {
		var value json.RawMessage
		if _, err := object.Token(); err != nil || object.Decode(&value) != nil {
			return nil, false
		}
		entries = append(entries, value)
	}
	return entries, true
}

// date is one of the *_gmt fields, which are UTC and do not say so. An unset one is zero.
type date struct{ time.Time }

const dateLayout = "2006-01-02T15:04:05"

var timestamp = regexp.MustCompile(`^[1-9]\d{8,9}$`)

func (d *date) UnmarshalJSON(data []byte) error {
	var written word
	var dateTime struct{ Date, Timezone word } // PHP's own object
	if err := errors.Join(decode(data, &written), decode(data, &dateTime)); err != nil {
		return err
	}
	if dateTime.Timezone == "UTC" || dateTime.Timezone == "+00:00" {
		written = dateTime.Date
	}
	if t := parseDate(strings.TrimSpace(string(written))); t.Year() > 1970 {
		d.Time = clock.Earlier(clock.Normal(t), time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC))
	}
	return nil
}

func parseDate(written string) time.Time {
	if seconds, err := strconv.ParseInt(written, 10, 64); err == nil && timestamp.MatchString(written) {
		return time.Unix(seconds, 0)
	}
	for _, layout := range []string{dateLayout, time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, strings.Replace(written, " ", "T", 1)); err == nil {
			return t
		}
	}
	return time.Time{}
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

type metadata = list[struct {
	Key   word
	Value json.RawMessage
}]

// all decodes the values of a key.
func all[T any](m metadata, key word) []T {
	var values []T
	for _, entry := range m {
		var value T
		if entry.Key == key && decode(entry.Value, &value) == nil {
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

func has(m metadata, key word) bool {
	return len(all[word](m, key)) > 0
}

func isYes(m metadata, key word) bool {
	return bool(one[flag](m, key))
}
