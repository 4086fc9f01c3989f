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
	array := make(Array, len(pairs))
	for i, pair := range pairs {
		array[i] = Entry{Key: pair.Key, Value: pair.Value}
	}
	return written(array)
}

// Object writes a stdClass whose fields are strings, booleans and arrays of those. Any other value becomes null.
func Object(fields Array) string {
	return `O:8:"stdClass":` + entries(fields)
}

func entries(array Array) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%d:{", len(array))
	for _, entry := range array {
		out.WriteString(written(entry.Key) + written(entry.Value))
	}
	return out.String() + "}"
}

func written(value any) string {
	switch value := value.(type) {
	case string:
		return fmt.Sprintf(`s:%d:"%s";`, len(value), value)
	case bool:
		if value {
			return "b:1;"
		}
		return "b:0;"
	case Array:
		return "a:" + entries(value)
	}
	return "N;"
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
