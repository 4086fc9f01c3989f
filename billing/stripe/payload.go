package stripe

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
)

// field is a reference to another object, which Stripe gives as its id or, when expanded, whole.
type field struct {
	id       string
	expanded json.RawMessage
}

func (f *field) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("{")) {
		return json.Unmarshal(data, &f.id)
	}
	var object struct{ ID string }
	err := json.Unmarshal(data, &object)
	f.id, f.expanded = object.ID, slices.Clone(data)
	return err
}

// id names an object. It is empty if the object is missing.
type id string

// Ids end up in refs, database keys and paths of the API.
var validID = regexp.MustCompile(`^(\w[\w.@:+-]{0,149})?$`)

func (i *id) UnmarshalJSON(data []byte) error {
	var f field
	if err := f.UnmarshalJSON(data); err != nil {
		return err
	}
	if !validID.MatchString(f.id) {
		return fmt.Errorf("%q is no id", text.Line(f.id, 40))
	}
	*i = id(f.id)
	return nil
}

// ref is empty for a missing id, which would otherwise join everything that lacks one.
func (i id) ref(kind string) fact.Ref {
	if i == "" {
		return ""
	}
	return fact.NewRef(catalog.Stripe, kind, string(i))
}

func (i id) snapshot(kind string, asOf time.Time) fact.Snapshot {
	return fact.Snapshot{Ref: i.ref(kind), AsOf: asOf}
}

// known leaves out the refs of missing ids.
func known(refs ...fact.Ref) []fact.Ref {
	return slices.DeleteFunc(refs, func(ref fact.Ref) bool { return ref == "" })
}

// link is what an object says about which refs belong together. It takes two of them.
func link(by id, asOf time.Time, refs ...fact.Ref) []fact.Fact {
	if refs = known(refs...); len(refs) < 2 {
		return nil
	}
	return []fact.Fact{&fact.Link{Snapshot: by.snapshot(fact.KindLink, asOf), Between: refs}}
}

// unix is a time in seconds. It is 0 if it is missing.
type unix int64

func (u *unix) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, (*int64)(u)); err != nil {
		return err
	}
	if *u < 0 || *u >= unix(time.Date(3000, 1, 1, 0, 0, 0, 0, time.UTC).Unix()) {
		return fmt.Errorf("%d is no time in seconds", *u)
	}
	return nil
}

func (u unix) or(otherwise time.Time) time.Time {
	if u == 0 {
		return otherwise
	}
	return time.Unix(int64(u), 0).UTC()
}

func (u unix) time() time.Time {
	return u.or(time.Time{})
}

type list[T any] struct {
	Data    []T
	HasMore bool `json:"has_more"`
}

// money writes an amount in a currency's smallest unit as people do: "49.00 USD".
func money(amount int64, currency string) string {
	currency = strings.ToUpper(text.Line(currency, 3))
	switch currency {
	case "BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA", "PYG", "RWF", "VND", "VUV", "XAF", "XOF", "XPF":
		return fmt.Sprintf("%d %s", amount, currency)
	case "BHD", "JOD", "KWD", "OMR", "TND":
		return fmt.Sprintf("%.3f %s", float64(amount)/1000, currency)
	}
	return fmt.Sprintf("%.2f %s", float64(amount)/100, currency)
}
