package transfer

import (
	"fmt"
	"io"
)

// provenOrder is the order of day and month, and how it is known.
type provenOrder struct {
	order DateOrder
	cause string // completes a sentence on the order
}

// orderOf gives the order of the dates with a separator. It reads ahead to the first of them that can be read
// in only one way. Dates with another prove nothing: 12/31/2027 and 01.02.2027 were written by different people.
func (im *importer) orderOf(separator string) provenOrder {
	if im.options.DateOrder != "" {
		return provenOrder{im.options.DateOrder, "as --date-order asks"}
	}
	proven, searched := im.orders[separator]
	if searched {
		return proven
	}
	// A file that cannot be read fails the pass that is asking, too.
	_ = im.rows(im.source, func(rec record, _ int64) error {
		r := row{importer: im, record: rec}
		for _, f := range []field{fieldExpiry, fieldIssued} {
			if d, err := parseDate(r.get(f)); err == nil && d.separator == separator && d.proves() != "" {
				proven = provenOrder{d.proves(), fmt.Sprintf("which is the order on line %d", r.line)}
				return io.EOF
			}
		}
		return nil
	})
	im.orders[separator] = proven
	return proven
}
