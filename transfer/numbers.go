package transfer

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	plainNumber   = regexp.MustCompile(`^#?(\d+)(?:[.,]00?)?$`)
	groupedNumber = regexp.MustCompile(`^([1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?: \d{3})+|(?:['’]\d{3})+))(?:[.,]00?)?$`)
	threeDecimals = regexp.MustCompile(`^\d+[.,]000$`) // 5.000 is five, or five thousand
	exponent      = regexp.MustCompile(`^(\d)(?:[.,](\d+))?[eE]\+?(\d{1,2})$`)
)

// wholeNumber reads a number of 0 or more as spreadsheets write it. It refuses one that may have been rounded, or has two readings.
func wholeNumber(cell string) (n int64, ok bool) {
	text, digits := norm.NFKC.String(cell), ""
	if match := plainNumber.FindStringSubmatch(text); match != nil {
		digits = match[1]
	} else if match := groupedNumber.FindStringSubmatch(text); match != nil && !threeDecimals.MatchString(text) {
		digits = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "").Replace(match[1])
	} else if match := exponent.FindStringSubmatch(text); match != nil {
		if power, _ := strconv.Atoi(match[3]); len(match[2]) >= power && strings.Trim(match[2][power:], "0") == "" {
			digits = match[1] + match[2][:power]
		}
	}
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil {
		return 0, false
	}
	return n, true
}
