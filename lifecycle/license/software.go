package license

import (
	"cmp"
	"strings"
)

// MaxVersionLength is the length of the longest version of a release, or of what a site runs.
const MaxVersionLength = 64

// Software is the versions that a site says it runs. One that it did not tell is empty.
type Software struct {
	Product   string // of the vendor's plugin or theme
	Client    string // of the PHP client inside it
	WordPress string
	PHP       string
}

// Clean drops what is no version, and what a host or a test build adds to those of WordPress and PHP, as in 8.1.2-1ubuntu2.
// It never refuses, because an odd version must not cost a site its answer.
func (s Software) Clean() Software {
	return Software{Product: asVersion(s.Product), Client: asVersion(s.Client), WordPress: numbersOf(s.WordPress), PHP: numbersOf(s.PHP)}
}

// Or fills in the versions that were not told.
func (s Software) Or(known Software) Software {
	return Software{
		Product: cmp.Or(s.Product, known.Product), Client: cmp.Or(s.Client, known.Client),
		WordPress: cmp.Or(s.WordPress, known.WordPress), PHP: cmp.Or(s.PHP, known.PHP),
	}
}

// SoftwareFor gives what may be stored of the versions that a client sent.
// A request for a whole bundle does not say of which product its version is.
func (l License) SoftwareFor(ask Ask) Software {
	if ask.Software.Product != "" && len(l.Products(ask.Product)) > 1 {
		ask.Software.Product = ""
	}
	return ask.Software
}

func asVersion(told string) string {
	const allowed = "0123456789.+_- abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	if len(told) > MaxVersionLength || strings.TrimLeft(told, allowed) != "" {
		return ""
	}
	return told
}

func numbersOf(told string) string {
	numbers := strings.TrimSuffix(told, strings.TrimLeft(told, "0123456789."))
	return asVersion(strings.Trim(numbers, "."))
}
