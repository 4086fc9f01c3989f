package dashboard

import (
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"keybridge/config"
	"keybridge/lifecycle/license"
)

// form is what a form's fields hold: at first the stored values, and after a refusal what was typed.
type form map[string][]string

func (f form) Get(name string) string {
	return strings.TrimSpace(url.Values(f).Get(name))
}

func (f form) Holds(name, value string) bool {
	return slices.Contains(f[name], value)
}

func (f form) set(name string, values ...string) {
	f[name] = values
}

func (f form) check(name string, on bool) {
	if on {
		f.set(name, "yes")
	}
}

func (f form) Checked(name string) bool {
	return f.Holds(name, "yes")
}

// words reads a list that is separated by commas or white space.
func (f form) words(name string) []string {
	return strings.FieldsFunc(f.Get(name), func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

func (f form) lines(name string) []string {
	var lines []string
	for line := range strings.Lines(f.Get(name)) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// number reads a whole number. An empty field is 0.
func (f form) number(name, label string) (int64, error) {
	if f.Get(name) == "" {
		return 0, nil
	}
	n, err := strconv.ParseInt(f.Get(name), 10, 64)
	if err != nil {
		return 0, refuse("%s must be a whole number.", label)
	}
	return n, nil
}

// seats gives nil for an empty field.
func (f form) seats() (*config.Seats, error) {
	if f.Get("seats") == "" {
		return nil, nil
	}
	seats, err := config.ParseSeats(strings.ToLower(f.Get("seats")))
	if err != nil {
		return nil, refuse("%s.", err)
	}
	return &seats, nil
}

// expiry reads a day, which lasts to its end in the zone, or the box for never.
func (f form) expiry(zone *time.Location) (expiry license.Optional[*time.Time], err error) {
	if f.Checked("never") {
		return license.Some[*time.Time](nil), nil
	}
	if f.Get("expires") == "" {
		return expiry, nil
	}
	end, err := time.ParseInLocation(time.DateTime, f.Get("expires")+" 23:59:59", zone)
	if err != nil {
		return expiry, refuse("The expiry must be a date, such as 2030-12-31.")
	}
	return license.Some(&end), nil
}

func refuse(format string, args ...any) error {
	return license.Refuse(license.CodeInvalidRequest, format, args...)
}

func unconfirmed() error {
	return refuse("Nothing was changed. Check the box to confirm that this cannot be undone.")
}

var fileTalk = regexp.MustCompile(`^line \d+: |,? without quotes( or leading zeros)?$`)

// reword turns a refusal that was written for the API or a catalog file into one about a form.
func reword(err error) error {
	code := license.CodeOf(err)
	if code == "" {
		return err
	}
	message := fileTalk.ReplaceAllString(err.Error(), "")
	for field, label := range map[string]string{
		"email": "The owner's address", "expires_at": "The expiry", "seats": "The number of sites", "license_id": "The license",
		"slug": "The slug", "name": "The name", "type": "The type", "key_prefix": "The key prefix", "trial_days": "The number of trial days",
		"repeat_purchase": "What buying again does", "edd_item_id": "The EDD item id", "renew_url": "The renewal link", "url": "The address",
		"an entry of staging_hosts": "A staging host", "an entry of features": "A feature", "an entry of includes": "An included product",
		"an entry of woocommerce": "A WooCommerce id", "an entry of stripe": "A Stripe price", "an add-on": "An add-on", "plan": "The plan",
		"event_types": "The list of events", "quantity": "What buying several does", "renewal_discount": "The renewal discount",
		"an entry of reminder_days": "A reminder day", "days": "The number of days", "count": "The number of keys", "term": "The term",
	} {
		if rest, found := strings.CutPrefix(message, field+" "); found {
			message = label + " " + rest
		}
	}
	return license.Refuse(code, "%s.", strings.TrimSuffix(message, "."))
}
