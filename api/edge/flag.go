package edge

import "strings"

// Flag is a switch as PHP sends it: true in JSON, and 1 in a form. Anything else leaves it off.
type Flag string

// UnmarshalJSON refuses nothing.
func (f *Flag) UnmarshalJSON(data []byte) error {
	*f = Flag(strings.Trim(string(data), `"`))
	return nil
}

// On reports whether the client set the switch.
func (f Flag) On() bool {
	return f == "true" || f == "1"
}
