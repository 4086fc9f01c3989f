package transfer

import (
	"errors"
	"io"
	"regexp"
	"slices"
)

// titleRows is how many rows may stand above the header.
const titleRows = 50

// layout says how the rows of one file are read.
type layout struct {
	format
	separator rune
	header    record
	at        map[field]int // the index of each field's cell
	unknown   []string      // the headers that the format does not have

	headerFaults []Remark
}

// findLayout looks for a header with each separator in turn.
func findLayout(s source) (*layout, error) {
	var empty bool
	for _, separator := range ",;\t" {
		t := s.table(separator)
		var above record
		for range titleRows {
			r, err := t.next()
			if errors.Is(err, io.EOF) || errors.Is(err, errLongRow) {
				empty = above.line == 0 && errors.Is(err, io.EOF)
				break
			}
			if err != nil {
				return nil, err
			}
			if f, found := formatOf(r); found {
				return newLayout(f, separator, r, r.cells), nil
			}
			if edd := eddFormat(); isEDDRow(r) && !isEDDRow(above) && above.width() == len(edd.columns) {
				var names []string
				for _, c := range edd.columns {
					names = append(names, c.name)
				}
				return newLayout(edd, separator, above, names), nil
			}
			above = r
		}
	}
	if empty {
		return nil, errors.New("the file is empty")
	}
	return nil, errors.New("no header was found; the file needs the columns key, product and email, " +
		"or has to be an export of EDD Software Licensing, License Manager for WooCommerce or Digital License Manager")
}

// formatOf tells the formats apart by headers that only one of them has.
func formatOf(header record) (f format, found bool) {
	has := func(names ...string) bool {
		return slices.ContainsFunc(header.cells, func(cell string) bool { return slices.Contains(names, fold(cell)) })
	}
	switch {
	case header.broken:
		return f, false
	case has("key") && has("product", "email"), has("product") && has("licensekey", "email"):
		return ownFormat(), true
	case has("licensekey") && has("licensestatus", "customeremail") && has("productname", "expirationdate"):
		return eddFormat(), true
	case has("activationslimit") && has("licensekey", "productid"):
		return dlmFormat(), true
	case has("timesactivatedmax", "licensekey") && has("productid", "orderid"):
		if has("timesactivatedmax", "timesactivated", "validfor") {
			return lmfwcFormat(), true
		}
		return eitherWooFormat(), true
	}
	return f, false
}

func newLayout(f format, separator rune, header record, names []string) *layout {
	l := &layout{format: f, separator: separator, header: header, at: map[field]int{}}
	fields := map[string]field{}
	for _, c := range f.columns {
		fields[fold(c.name)] = c.field
	}
	for i, name := range names {
		field, known := fields[fold(name)]
		first, twice := l.at[field]
		switch {
		case !known && name != "":
			l.unknown = append(l.unknown, quote(name))
		case twice:
			l.headerFaults = append(l.headerFaults, l.remarkAt(header.line, i, "this says the same as column %d; remove one of them", first+1))
		case field != fieldUnused:
			l.at[field] = i
		}
	}
	for _, c := range f.columns {
		if c.required && !l.has(c.field) {
			l.headerFaults = append(l.headerFaults, l.remarkAt(header.line, -1, "the column %s is missing, which a file of %s needs", c.name, f.name))
		}
	}
	if i := slices.IndexFunc(names, looksLikeExpiry); i >= 0 && !l.has(fieldExpiry) && !slices.ContainsFunc(f.columns, column.isRequiredExpiry) {
		l.headerFaults = append(l.headerFaults, l.remarkAt(header.line, i,
			"this looks like an expiry, and left unread it would make every license lifetime; name it expires_at, or remove it"))
	}
	return l
}

// expiryWords are found in the folded names that people give an expiry.
var expiryWords = regexp.MustCompile(`expir|until|^exp(date)?$|(valid|paid|good)(till|to$|thr)|^(licen[cs]e|term|subscription)?ends?(at|on|date)?$|` +
	`renew(al|s)?(at|on|date)|nextpayment|duedate|ablauf|gültig|vencim|caduc|scadenz|verval`)

func looksLikeExpiry(name string) bool {
	return expiryWords.MatchString(fold(name))
}

func (c column) isRequiredExpiry() bool {
	return c.field == fieldExpiry && c.required
}

func (l *layout) has(f field) bool {
	_, found := l.at[f]
	return found
}

// isHeader is true of the header, and of its repeats in files that were joined together.
func (l *layout) isHeader(r record) bool {
	same := func(a, b string) bool { return fold(a) == fold(b) }
	return slices.EqualFunc(r.cells[:r.width()], l.header.cells[:l.header.width()], same)
}

// rows calls each for the records below the header, with the offset in the file that it has come to.
func (l *layout) rows(s source, each func(r record, offset int64) error) error {
	for t := s.table(l.separator); ; {
		r, err := t.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, errLongRow):
			return l.remarkAt(r.line, -1, "%s", err)
		case err == nil && r.line > l.header.line && !l.isHeader(r):
			err = each(r, t.offset())
		}
		if err != nil {
			return err
		}
	}
}
