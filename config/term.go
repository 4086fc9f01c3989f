package config

import (
	"fmt"
	"regexp"
	"strconv"
	"time"
)

// Term is how long one payment lasts: "30d", "6m", "1y", Lifetime or BySubscription.
type Term string

// The terms that are not a length of time.
const (
	Lifetime       Term = "lifetime"
	BySubscription Term = "subscription"
)

var termLength = regexp.MustCompile(`^([1-9][0-9]*)([dmy])$`)

// ParseTerm reads a term of at most 100 years.
func ParseTerm(text string) (Term, error) {
	if term := Term(text); term == Lifetime || term == BySubscription {
		return term, nil
	}
	match := termLength.FindStringSubmatch(text)
	if match == nil {
		return "", fmt.Errorf("%s is not a term; write one like 30d, 6m or 1y, or lifetime, or subscription", quote(text))
	}
	century := map[string]int{"d": 36525, "m": 1200, "y": 100}
	if count, err := strconv.Atoi(match[1]); err != nil || count > century[match[2]] {
		return "", fmt.Errorf("%s is longer than 100 years; write lifetime instead", quote(text))
	}
	return Term(text), nil
}

// Add moves t by n terms, backwards if n is negative. A term that starts on a day
// which its last month lacks ends on that month's last day. A term without a length leaves t as it is.
func (term Term) Add(t time.Time, n int) time.Time {
	if term == "" {
		return t
	}
	count, err := strconv.Atoi(string(term[:len(term)-1]))
	if err != nil {
		return t
	}
	switch count *= n; term[len(term)-1] {
	case 'y':
		return addMonths(t, 12*count)
	case 'm':
		return addMonths(t, count)
	default:
		return t.AddDate(0, 0, count)
	}
}

func addMonths(t time.Time, months int) time.Time {
	moved := t.AddDate(0, months, 0)
	if moved.Day() != t.Day() {
		return moved.AddDate(0, 0, -moved.Day())
	}
	return moved
}
