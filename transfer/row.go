package transfer

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

const maxKeyLength = 255

// omission is the reason why a sound row is not imported.
type omission int

const (
	unsold   omission = iota + 1
	ignored           // the catalog says that its product needs no license
	unusable          // it can become no license, for the reason in whyLeftOut
)

// row is one record on its way to becoming a license. What cannot be read is noted as a fault, and reading goes on.
type row struct {
	*importer
	record

	faults       []Remark
	sitesLeftOut []Remark
	leftOut      omission
	whyLeftOut   Remark
}

// license reads the row. The result only counts if the row then has no faults, and is not left out.
func (r *row) license() (l lifecycle.Imported) {
	width := r.header.width()
	switch {
	case r.broken:
		r.faults = append(r.faults, r.remarkAt(r.line, len(r.cells), "the quotes do not pair up; put the whole cell in quotes, and double those within it"))
	case r.width() > len(r.header.cells):
		r.faults = append(r.faults, r.remarkAt(r.line, r.width()-1, "the header has only %d columns; put a cell that holds %q in quotes", width, r.separator))
	// People leave out the empty cells at a row's end. But a row that was cut off must not become lifetime.
	case len(r.cells) <= r.at[fieldExpiry]:
		r.faults = append(r.faults, r.remarkAt(r.line, len(r.cells), "the row ends early, with %d of %d cells", len(r.cells), width))
	default:
		l = r.read(r)
		r.checkTerm(&l)
		slices.SortStableFunc(r.faults, func(a, b Remark) int { return a.Column - b.Column })
	}
	return l
}

// checkTerm keeps a license that is over from coming in usable, as the date decides from here on.
func (r *row) checkTerm(l *lifecycle.Imported) {
	switch {
	case l.Status != license.Expired, r.hasFault(fieldExpiry), l.ExpiresAt != nil && !l.ExpiresAt.After(r.now):
	case l.ExpiresAt != nil && l.ExpiresAt.Sub(r.now) < 36*time.Hour:
		l.ExpiresAt = &r.now // it ended today, in some zone
	default:
		r.fault(fieldStatus, "the license is expired, but its expiry is not in the past; change one of them")
	}
}

func (r *row) get(f field) string {
	if i, found := r.at[f]; found && i < len(r.cells) {
		return r.unescape(r.cells[i])
	}
	return ""
}

// word reads a keyword. What holds only punctuation is not taken for an empty cell.
func (r *row) word(f field) string {
	if word := fold(r.get(f)); word != "" {
		return word
	}
	return r.get(f)
}

// isEmpty is also true of what database tools write for no value.
func (r *row) isEmpty(f field) bool {
	cell := r.get(f)
	return cell == "" || strings.EqualFold(cell, "null") || strings.HasPrefix(cell, "0000-00-00")
}

func (r *row) remark(f field, format string, args ...any) Remark {
	i, found := r.at[f]
	if !found {
		i = -1
	}
	return r.remarkAt(r.line, i, format, args...)
}

func (r *row) fault(f field, format string, args ...any) {
	r.faults = append(r.faults, r.remark(f, format, args...))
}

// leaveOut has the row reported, and the rest of the file imported without it.
func (r *row) leaveOut(why Remark) {
	why.Text = "the key is left out: " + why.Text
	r.leftOut, r.whyLeftOut = unusable, why
}

// refuse notes a cell's first fault, in a sentence that starts with its value.
func (r *row) refuse(f field, format string, args ...any) {
	if !r.hasFault(f) {
		r.fault(f, "%s %s", quote(r.get(f)), fmt.Sprintf(format, args...))
	}
}

func (r *row) hasFault(f field) bool {
	return r.has(f) && slices.ContainsFunc(r.faults, func(fault Remark) bool { return fault.Column == r.at[f]+1 })
}

// roundedKey is what a spreadsheet makes of a key of many digits.
var roundedKey = regexp.MustCompile(`^\d[.,]\d+E\+\d+$`)

func (r *row) key() string {
	key := r.get(fieldKey)
	if fault := keyFault(key); fault != "" {
		r.fault(fieldKey, "%s", fault)
	} else if roundedKey.MatchString(key) {
		r.fault(fieldKey, "a spreadsheet has rounded the key as a number; import the file as it was exported")
	}
	return key
}

// keyFault gives "" for a key that can be stored. It never shows the key.
func keyFault(key string) string {
	switch {
	case license.KeyID(key) == license.KeyID(""):
		return "the key is missing"
	case utf8.RuneCountInString(key) > maxKeyLength:
		return fmt.Sprintf("the key is longer than %d characters", maxKeyLength)
	case strings.ContainsFunc(key, func(c rune) bool { return unicode.IsControl(c) || c == utf8.RuneError }):
		return "the key holds a line break, or a character that cannot be typed"
	}
	return ""
}

// address is as lenient as the stores are, whose customers have addresses such as a..b@example.jp.
var address = regexp.MustCompile(`^[^\pC\pZ@<>()\[\],;:"\\\x{FFFD}]+@[\pL\pM\pN_-]+(\.[\pL\pM\pN_-]+)+$`)

func isAddress(email string) bool {
	return len(email) <= 254 && address.MatchString(email)
}

func (r *row) owner() customer.Buyer {
	owner := customer.Buyer{Email: r.get(fieldEmail), Name: r.get(fieldName), Organization: r.get(fieldOrganization)}
	switch stored, isMarked := unmark(owner.Email); {
	case isMarked:
		owner.Email = stored
	case owner.Email == noAddress:
		owner.Email = ""
	case owner.Email == "":
		r.fault(fieldEmail, "the address is missing; if the owner has none, write %s", noAddress)
	case !isAddress(owner.Email):
		r.refuse(fieldEmail, "is not an e-mail address")
	}
	return owner
}

// limit reads another manager's limit, where none and 0 are unlimited. It is nil if the file has no such column.
func (r *row) limit() *config.Seats {
	if !r.has(fieldSeats) || r.at[fieldSeats] >= len(r.cells) {
		return nil
	}
	n, ok := wholeNumber(r.get(fieldSeats))
	if !ok && !r.isEmpty(fieldSeats) && r.word(fieldSeats) != "unlimited" {
		r.refuse(fieldSeats, "is not a limit; write it in plain digits, or 0 for unlimited")
	}
	if n == 0 || n > int64(config.MaxSeats) {
		return new(config.Unlimited)
	}
	return new(config.Seats(n))
}

// expiry is nil for lifetime. A day without a time lasts to its end.
func (r *row) expiry(zone *time.Location) *time.Time {
	if word := r.word(fieldExpiry); r.isEmpty(fieldExpiry) || word == "lifetime" || word == "never" {
		return nil
	}
	return new(r.moment(fieldExpiry, zone))
}

// issued is zero, which stands for now, unless the file names a time in the past.
func (r *row) issued(zone *time.Location) time.Time {
	if !r.isEmpty(fieldIssued) {
		if at := r.moment(fieldIssued, zone); at.Before(r.now) {
			return at
		}
	}
	return time.Time{}
}

func (r *row) moment(f field, zone *time.Location) time.Time {
	d, err := parseDate(r.get(f))
	if err == nil && d.unordered {
		d, err = d.ordered(r.orderOf(d.separator).order)
	}
	if d.unix && r.wallClock {
		d.zone = nil
	}
	var at time.Time
	if err == nil {
		at, err = d.in(zone)
	}
	switch {
	case errors.Is(err, errOtherOrder):
		proven := r.orderOf(d.separator)
		r.refuse(f, "is no date when read as %s, %s", proven.order, proven.cause)
	case err != nil:
		r.refuse(f, "%s", err)
	case f == fieldExpiry && d.zone == nil:
		r.report.Zone = zone
	}
	return at
}
