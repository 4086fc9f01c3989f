package transfer

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/lifecycle"
)

// maxRemarks is how many remarks of one kind are kept.
const maxRemarks = 100

// ErrFaults is the error of an import that found faults. Its Report lists them.
var ErrFaults = errors.New("the file has faults")

// Report says what an import did, or in a dry run would do.
type Report struct {
	Format         string         // the program that wrote the file
	UnknownColumns []string       // their headers, in quotes
	NoExpiryColumn bool           // so every license is lifetime
	NoStatusColumn bool           // so a disabled key looks like any other
	NoUsesColumn   bool           // so a key that is in use may look like unsold stock
	NoItemID       []string       // the products of an EDD file that have no edd_item_id
	Zone           *time.Location // in which expiries that name none were read; nil if there were none

	Created   int
	Known     int // keys that were here already
	Unsold    int
	Ignored   int // keys of products that need no license
	Ownerless int // of those created, the ones without an address

	Faults       Remarks
	Untied       Remarks // of those created, the ones whose order has another license here
	OverLimit    Remarks // of those created, the ones with more sites than seats
	KeysLeftOut  Remarks // those that can become no license, such as one without a product
	SitesLeftOut Remarks

	TablesReport
}

// TablesReport is what only an import from a plugin's tables has to tell.
type TablesReport struct {
	Protocol     config.Protocol
	Rows         int64
	Credentials  int
	Revoked      int      // credentials that an earlier import brought, and that are gone from the tables
	LacksTokens  bool     // most activations of an earlier import are gone from the tables
	UnreadTables []string // of WordPress, which would have told of owners and subscriptions

	Changed      int // keys that were here already, and have taken what has changed
	LostSites    int // of those, the ones with activations that have ended there
	UnnamedSites int // activations that the plugin counted, and kept no row of
	GuessedTerms int // keys of subscriptions that could not be read, or whose renewal is overdue
	Vanished     int // keys that are gone from the tables, and are too many to suspend

	Deleted Remarks // keys that are gone from the tables, and so suspended
	Noted   Remarks
}

// count notes what has become of a license, and reports whether it is new. remark speaks of a field of its row.
func (r *Report) count(l lifecycle.Imported, outcome lifecycle.ImportOutcome, remark func(f field, format string, args ...any) Remark) (isNew bool) {
	switch outcome {
	case lifecycle.ImportEndedTokens:
		r.LostSites++
		fallthrough
	case lifecycle.ImportChanged:
		r.Changed++
		return false
	case lifecycle.ImportOtherProduct:
		r.Noted.add(remark(fieldProduct, "the key is here for another product, and is left as it is"))
		fallthrough
	case lifecycle.ImportKnown:
		r.Known++
		return false
	case lifecycle.ImportUntied:
		r.Untied.add(remark(fieldUnused, "its order or subscription already has a license here, so this one is not tied to it"))
	}
	r.Created++
	if l.Owner.Email == "" {
		r.Ownerless++
	}
	if used, limit := l.Usage(); used > limit {
		r.OverLimit.add(remark(fieldSites, "%d sites take a seat, and the limit is %d", used, limit))
	}
	return true
}

// Remarks counts remarks, and keeps the first few.
type Remarks struct {
	Count int
	First []Remark
}

func (r *Remarks) add(remarks ...Remark) {
	r.Count += len(remarks)
	r.First = append(r.First, remarks[:min(len(remarks), maxRemarks-len(r.First))]...)
}

// Remark is something said about a place in a file, or a row of a table.
type Remark struct {
	Table  string // if this is set, Line is the row's id
	Line   int
	Column int // from 1; 0 is the whole row
	Header string
	Text   string
}

func (r Remark) Error() string {
	place := fmt.Sprint("line ", r.Line)
	if r.Table != "" {
		place = fmt.Sprintf("%s, row %d", r.Table, r.Line)
	}
	if r.Column > 0 {
		place += fmt.Sprint(", column ", r.Column)
	}
	if r.Header != "" {
		place += " (" + r.Header + ")"
	}
	return place + ": " + r.Text
}

// remarkAt speaks of the cell with an index, or with -1 of the whole row.
func (l *layout) remarkAt(line, index int, format string, args ...any) Remark {
	remark := Remark{Line: line, Column: index + 1, Text: fmt.Sprintf(format, args...)}
	if index >= 0 && index < len(l.header.cells) {
		remark.Header = text.Line(l.header.cells[index], 60)
	}
	return remark
}

// quote shows a value on a terminal, whatever it holds.
func quote(value string) string {
	if short := fmt.Sprintf("%.60s", value); short != value {
		value = short + "…"
	}
	return strconv.Quote(value)
}
