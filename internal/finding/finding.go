// Package finding is how each part of Keybridge tells the doctor command what state it is in.
package finding

import "fmt"

// Level says how a check came out.
type Level string

// Only Failed makes the doctor fail.
const (
	OK      Level = "ok"
	Off     Level = "off" // the part has no settings
	Warning Level = "warn"
	Failed  Level = "FAIL"
)

// Finding is the result of one check. Unless all is well, its message says what to do.
type Finding struct {
	Level   Level
	Message string
}

// New makes a Finding.
func New(level Level, format string, args ...any) Finding {
	return Finding{Level: level, Message: fmt.Sprintf(format, args...)}
}

// One makes the result of a check that has one thing to say.
func One(level Level, format string, args ...any) []Finding {
	return []Finding{New(level, format, args...)}
}
