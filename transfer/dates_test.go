package transfer

import (
	"errors"
	"testing"
	"time"
)

// spellings are read in New York, with the day first. Each gives a time in UTC.
var spellings = map[string]string{
	"2027-07-31T14:00:05Z":            "2027-07-31 14:00:05",
	"2027-07-31T14:00:05.123456Z":     "2027-07-31 14:00:05",
	"2027-07-31 14:00:05 UTC":         "2027-07-31 14:00:05",
	"2027-07-31T14:00:05+05:30":       "2027-07-31 08:30:05",
	"2027-07-31 14:00:05-0100":        "2027-07-31 15:00:05",
	"2027-07-31 14:00:05+02":          "2027-07-31 12:00:05",
	"Sat, 31 Jul 2027 14:00:05 GMT":   "2027-07-31 14:00:05",
	"1817042405":                      "2027-07-31 14:00:05",
	"2027-07-31 14:00":                "2027-07-31 18:00:00",
	"July 31st, 2027 at 2:00\u202fPM": "2027-07-31 18:00:00",
	"31/7/2027 12:30 a.m.":            "2027-07-31 04:30:00",
	"31.07.2027, 12:30 pm":            "2027-07-31 16:30:00",
	"46599.5":                         "2027-07-31 16:00:00",
	"46599":                           "2027-08-01 03:59:59",
	"2027-07-31":                      "2027-08-01 03:59:59",
	"２０２７/7/31":                       "2027-08-01 03:59:59",
	"20270731":                        "2027-08-01 03:59:59",
	"31-Jul-27":                       "2027-08-01 03:59:59",
	"31/07/27":                        "2027-08-01 03:59:59",
	"Sept. 1, 2027":                   "2027-09-02 03:59:59",
	"2027-11-07 01:30":                "2027-11-07 06:30:00", // comes twice
	"2027-11-07 00:30":                "2027-11-07 04:30:00",
	"2027-03-14 02:30":                "2027-03-14 07:30:00", // never comes
	"2027-03-14 03:30":                "2027-03-14 07:30:00",
}

var nonDates = map[string]error{
	"": errNoDate, "soon": errNoDate, "0": errNoDate, "365": errNoDate, "2027": errNoDate, "July 2027": errNoDate,
	"2027-02-29": errNoDate, "2027-13-01": errNoDate, "13/13/2027": errNoDate, "2027-07-31 24:00": errNoDate,
	"2027-07-31 14:00 EST": errNoDate, "2027-07-31 14:00 pm": errNoDate, "1.81704E+09": errNoDate, "1 Ju 2027": errNoDate,
	"31/12/99": errShortYear, "27-01-02": errShortYear, "7/31/2027": errOtherOrder,
	"1969-12-30": errYear, "3000-01-01": errYear, "2999-12-31 23:00": errYear,
}

func readDate(t testing.TB, cell, zoneName string) (time.Time, error) {
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	d, err := parseDate(cell)
	if err == nil && d.unordered {
		d, err = d.ordered(DayFirst)
	}
	if err != nil {
		return time.Time{}, err
	}
	return d.in(zone)
}

func TestTheUsualSpellingsOfADate(t *testing.T) {
	for cell, want := range spellings {
		if got, err := readDate(t, cell, "America/New_York"); got.Format(time.DateTime) != want {
			t.Errorf("%q: got %v, %v; want %s", cell, got, err, want)
		}
	}
	for cell, want := range nonDates {
		if got, err := readDate(t, cell, "America/New_York"); !errors.Is(err, want) {
			t.Errorf("%q: got %v, %v; want: %v", cell, got, err, want)
		}
	}
	for cell, want := range map[string]string{"2027-10-31 02:30": "01:30", "2027-03-28 02:30": "01:30"} {
		if got, _ := readDate(t, cell, "Europe/Berlin"); got.Format("15:04") != want {
			t.Errorf("%q in Berlin: got %v, want %s", cell, got, want)
		}
	}
}

func FuzzDate(f *testing.F) {
	for cell := range spellings {
		f.Add(cell)
	}
	for cell := range nonDates {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		got, err := readDate(t, cell, "UTC")
		if err != nil {
			return
		}
		again, err := readDate(t, got.Format(time.RFC3339), "Asia/Tokyo")
		if err != nil || !again.Equal(got) || got.Year() < 1970 || got.Year() > 2999 {
			t.Errorf("%q is %v, which comes back from an export as %v, %v", cell, got, again, err)
		}
	})
}

func TestNumbersAsSpreadsheetsWriteThem(t *testing.T) {
	for _, cell := range []string{"1029", "#1029", "1029.0", "1029,00", "1,029", "1.029", "1\u00a0029", "１０２９", "1.029E+03"} {
		if n, ok := wholeNumber(cell); !ok || n != 1029 {
			t.Errorf("%q: got %d", cell, n)
		}
	}
	for _, cell := range []string{"", "-1", "1.5", "5.000", "1.03E+03", "10,29", "n/a", "99999999999999999999"} {
		if n, ok := wholeNumber(cell); ok {
			t.Errorf("%q: got %d", cell, n)
		}
	}
}
