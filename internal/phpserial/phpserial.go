// Package phpserial reads and writes the plain-data part of the format of PHP's serialize().
package phpserial

import (
	"fmt"
	"strings"
)

// Pair is one entry of an array of strings.
type Pair struct {
	Key, Value string
}

// Serialize writes an array of strings. It takes pairs because PHP's arrays have an order, which a Go map would lose.
func Serialize(pairs ...Pair) string {
	var out strings.Builder
	fmt.Fprintf(&out, "a:%d:{", len(pairs))
	for _, pair := range pairs {
		fmt.Fprintf(&out, `s:%d:"%s";s:%d:"%s";`, len(pair.Key), pair.Key, len(pair.Value), pair.Value)
	}
	return out.String() + "}"
}

// Array is a PHP array, in its order. Each key appears once.
type Array []Entry

// Entry is one element of an Array. A key that was a number is given in decimal.
type Entry struct {
	Key   string
	Value any // nil, bool, int64, float64, string or Array
}

// Get finds the value of a key.
func (a Array) Get(key string) (value any, found bool) {
	for _, entry := range a {
		if entry.Key == key {
			return entry.Value, true
		}
	}
	return nil, false
}

// Truthy reports whether PHP takes a value as true.
func Truthy(value any) bool {
	switch value := value.(type) {
	case bool:
		return value
	case int64:
		return value != 0
	case float64:
		return value != 0
	case string:
		return value != "" && value != "0"
	case Array:
		return len(value) > 0
	}
	return false
}
