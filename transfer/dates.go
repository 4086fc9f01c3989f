package transfer

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

// DateOrder says which comes first in a date such as 01/02/2027. The zero DateOrder is unknown.
type DateOrder string

// The orders of day and month.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// Each of these completes a sentence that starts with the date.
var (
	errNoDate     = errors.New("is not a date; write it like 2027-07-31 or 2027-07-31T14:00:00Z")
	errYear       = errors.New("is not in the years 1970 to 2999; a lifetime license has no expiry")
	errShortYear  = errors.New("needs a year of four digits")
	errNoOrder    = errors.New("can be read in two ways, and no date of its form in the file tells day from month; pass --date-order dmy or --date-order mdy")
	errOtherOrder = errors.New("has day and month the other way round")
)

// date is a date as it is written.
type date struct {
	year, month, day int
	unordered        bool           // month is the first number and day the second, but they may be the other way round
	separator        string         // between those two
	second           int            // of the day
	zone             *time.Location // nil if it names none
	unix             bool
}

const lastSecond = 24*60*60 - 1

var (
	serialDate  = regexp.MustCompile(`^\d{5}(?:[.,]\d+)?$`)
	compactDate = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)$`)
	timeOfDay   = regexp.MustCompile(`(?:t|,? |,? at )(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?$`)
	weekday     = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? `)
	threeParts  = regexp.MustCompile(`^([a-z]+|\d{1,4})(?:st|nd|rd|th)?([ ,./-]+)([a-z]+|\d\d?)(?:st|nd|rd|th)?[ ,./-]+(\d{1,4})\.?$`)
)

// parseDate reads the spellings that programs and spreadsheets write. A day without a time stands for its last second.
func parseDate(cell string) (date, error) {
	text := strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(cell))), " ")
	if serialDate.MatchString(text) {
		return fromSerial(text), nil
	}
	if parts := compactDate.FindStringSubmatch(text); parts != nil {
		text = strings.Join(parts[1:], "-")
	} else if seconds, ok := wholeNumber(text); ok && seconds >= 1e8 && seconds < 1e11 {
		d := dateOf(time.Unix(seconds, 0).UTC())
		d.zone, d.unix = time.UTC, true
		return d, nil
	}
	d := date{second: lastSecond}
	if clock := timeOfDay.FindStringSubmatch(text); clock != nil {
		if text = strings.TrimSuffix(text, clock[0]); !d.setTime(clock[1:]) {
			return d, errNoDate
		}
	}
	err := d.setDay(weekday.ReplaceAllString(text, ""))
	return d, err
}

// fromSerial reads the days since 1900 as which a spreadsheet keeps a date.
func fromSerial(text string) date {
	days, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // serialDate has checked it
	const daysBeforeUnix = 25569
	d := dateOf(time.Unix(int64(math.Round((days-daysBeforeUnix)*24*60*60)), 0).UTC())
	if days == math.Trunc(days) {
		d.second = lastSecond
	}
	return d
}

func dateOf(t time.Time) date {
	return date{year: t.Year(), month: int(t.Month()), day: t.Day(), second: (t.Hour()*60+t.Minute())*60 + t.Second()}
}

// setTime takes the groups of timeOfDay.
func (d *date) setTime(parts []string) bool {
	hour, minute, second := number(parts[0]), number(parts[1]), number(parts[2])
	half, utc, sign, offset := parts[3], parts[4], parts[5], (number(parts[6])*60+number(parts[7]))*60
	if hour > 23 || minute > 59 || second > 59 || half != "" && (hour < 1 || hour > 12) || offset > 14*60*60 {
		return false
	}
	switch half {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	if sign == "-" {
		offset = -offset
	}
	if utc != "" || sign != "" {
		d.zone = time.FixedZone("", offset)
	}
	d.second = (hour*60+minute)*60 + second
	return true
}

func (d *date) setDay(text string) error {
	parts := threeParts.FindStringSubmatch(text)
	if parts == nil {
		return errNoDate
	}
	first, gap, second, year := parts[1], parts[2], parts[3], parts[4]
	switch {
	case monthNamed(first) != 0:
		d.month, d.day = monthNamed(first), number(second)
	case len(first) == 4:
		d.month, d.day, year = max(monthNamed(second), number(second)), number(year), first
	case monthNamed(second) != 0:
		d.month, d.day = monthNamed(second), number(first)
	case gap == "-" && len(year) == 2: // 27-01-02 may begin with its year
		return errShortYear
	default:
		d.month, d.day, d.unordered = number(first), number(second), number(first) != number(second)
		d.separator = fmt.Sprintf("%.1s", strings.TrimSpace(gap))
	}
	switch d.year = number(year); {
	case d.month == 0 || d.day == 0 || d.month > 12 && d.day > 12:
		return errNoDate
	case len(year) == 2 && d.year < 70: // 99 may be 1999, or the 2099 that stands for never
		d.year += 2000
	case len(year) != 4:
		return errShortYear
	}
	return nil
}

// number gives 0 for what is no number.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// monthNamed reads an English name or its short form, or gives 0.
func monthNamed(name string) int {
	for month := time.January; month <= time.December && len(name) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), name) {
			return int(month)
		}
	}
	return 0
}

// proves gives the only order in which the date can be read, if it can be read in only one.
func (d date) proves() DateOrder {
	switch {
	case d.unordered && d.month > 12:
		return DayFirst
	case d.unordered && d.day > 12:
		return MonthFirst
	}
	return ""
}

func (d date) ordered(order DateOrder) (date, error) {
	switch {
	case order == "":
		return d, errNoOrder
	case d.proves() != "" && d.proves() != order:
		return d, errOtherOrder
	case order == DayFirst:
		d.month, d.day = d.day, d.month
	}
	d.unordered = false
	return d, nil
}

// in gives the moment, in UTC. zone is for a date that names none.
func (d date) in(zone *time.Location) (time.Time, error) {
	if d.zone != nil {
		zone = d.zone
	}
	wall := func(zone *time.Location) time.Time {
		return time.Date(d.year, time.Month(d.month), d.day, 0, 0, d.second, 0, zone)
	}
	if written := wall(time.UTC); int(written.Month()) != d.month || written.Day() != d.day {
		return time.Time{}, errNoDate
	}
	// When the clocks change, a time comes twice or never. The later reading cuts no term short.
	at := wall(zone)
	_, before := at.Zone()
	_, after := at.Add(3 * time.Hour).Zone()
	if other := wall(time.FixedZone("", after)); other.After(at) && dateOf(other.In(zone)).second == d.second {
		at = other
	} else if other := wall(time.FixedZone("", before)); other.After(at) {
		at = other
	}
	if at = at.UTC(); at.Year() < 1970 || at.Year() > 2999 {
		return time.Time{}, errYear
	}
	return at, nil
}
