package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"keybridge/billing"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// A batch is one transaction. It grows with the indexes, because each commit writes every page of them that
// it has touched; but never so far that customers wait more than a few seconds.
const (
	smallestBatch, largestBatch = 1000, 8000
	bytesPerRow                 = 256 // of the file; longer rows, as with many sites, count for more
)

// Pass is one reading of a file.
type Pass int

// Nothing is stored until every row has been checked.
const (
	Checking Pass = iota
	Storing
)

// Options say how to import a file. The zero Options import it, with times in UTC.
type Options struct {
	Cause     string // what the licenses' history says
	DryRun    bool
	DateOrder DateOrder                     // by default the file has to prove it
	Zone      *time.Location                // of times that name none, unless the format has its own
	Progress  func(pass Pass, offset int64) // is told how many of the file's bytes, or of the tables' keys, a pass has read
}

type importer struct {
	*layout
	source   source
	options  Options
	licenses *lifecycle.Service
	payments *billing.Service
	products productIndex
	now      time.Time
	zone     *time.Location
	report   *Report
	orders   map[string]provenOrder // by the separator of the dates
}

// Import brings in the licenses of a file whose keys are not here yet. With ErrFaults nothing has changed. After any other
// error the report says how far it came, and importing the file again does the rest.
func Import(ctx context.Context, licenses *lifecycle.Service, payments *billing.Service, file *io.SectionReader, options Options) (report Report, err error) {
	catalog, err := filledCatalog(ctx, licenses)
	if err != nil {
		return report, err
	}
	im, err := newImporter(licenses, catalog, file, options, &report)
	if err != nil {
		return report, err
	}
	im.payments = payments
	if err := im.check(ctx); err != nil {
		return report, err
	}
	err = im.store(ctx)
	return report, err
}

func newImporter(licenses *lifecycle.Service, catalog *catalog.Catalog, file *io.SectionReader, options Options, report *Report) (im *importer, err error) {
	im = &importer{
		options: options, licenses: licenses, products: indexProducts(catalog),
		now: licenses.Now(), zone: cmp.Or(options.Zone, time.UTC), report: report, orders: map[string]provenOrder{},
	}
	if im.source, err = openSource(file); err != nil {
		return nil, err
	}
	if im.layout, err = findLayout(im.source); err != nil {
		return nil, err
	}
	report.Format, report.UnknownColumns, report.NoExpiryColumn = im.name, im.unknown, !im.has(fieldExpiry)
	report.NoStatusColumn, report.NoUsesColumn = im.hasStock && !im.has(fieldStatus), im.hasStock && !im.has(fieldUses)
	return im, nil
}

func (im *importer) pass(ctx context.Context, pass Pass, each func(*row, lifecycle.Imported) error) error {
	return im.rows(im.source, func(rec record, offset int64) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if im.options.Progress != nil {
			im.options.Progress(pass, offset)
		}
		r := &row{importer: im, record: rec}
		return each(r, r.license())
	})
}

func (im *importer) check(ctx context.Context) error {
	faults := &im.report.Faults
	if faults.add(im.headerFaults...); faults.Count > 0 {
		return ErrFaults
	}
	// This is all that grows with the file. 96 bits of a key's hash are too many to meet by chance.
	firstLines := map[[12]byte]uint32{}
	err := im.pass(ctx, Checking, func(r *row, l lifecycle.Imported) error {
		if l.Key != "" && !r.hasFault(fieldKey) {
			hash := license.KeyID(l.Key)
			if first, twice := firstLines[[12]byte(hash[:])]; twice {
				r.fault(fieldKey, "the key is on line %d too", first)
			} else {
				firstLines[[12]byte(hash[:])] = uint32(r.line)
			}
		}
		faults.add(r.faults...)
		return nil
	})
	if last, ok := errors.AsType[Remark](err); ok {
		faults.add(last)
	} else if err != nil {
		return err
	}
	if faults.Count > 0 {
		return ErrFaults
	}
	return nil
}

// batch is the licenses that wait to be stored, and their rows.
type batch struct {
	licenses []lifecycle.Imported
	rows     []*row
	size     int
}

// add puts a key that is in use before the unused ones of its order. The file names
// no sites, and of keys that look alike, refunding a unit ends the last.
func (b *batch) add(r *row, l lifecycle.Imported) {
	at := len(b.rows)
	if l.Ties != nil && r.isInUse() {
		for at > 0 && slices.Equal(b.licenses[at-1].Ties, l.Ties) && !b.rows[at-1].isInUse() {
			at--
		}
	}
	b.licenses, b.rows, b.size = slices.Insert(b.licenses, at, l), slices.Insert(b.rows, at, r), b.size+r.size
}

func (im *importer) store(ctx context.Context) error {
	var b batch
	err := im.pass(ctx, Storing, func(r *row, l lifecycle.Imported) error {
		switch {
		case len(r.faults) > 0:
			return fmt.Errorf("the file changed while it was read: %w", r.faults[0])
		case r.leftOut == unsold:
			im.report.Unsold++
		case r.leftOut == ignored:
			im.report.Ignored++
		case r.leftOut == unusable:
			im.report.KeysLeftOut.add(r.whyLeftOut)
		default:
			b.add(r, l)
		}
		if rows := min(max(im.report.Created/32, smallestBatch), largestBatch); len(b.licenses) < rows && b.size < rows*bytesPerRow {
			return nil
		}
		return im.flush(ctx, &b)
	})
	if err != nil || len(b.licenses) == 0 {
		return err
	}
	return im.flush(ctx, &b)
}

func (im *importer) flush(ctx context.Context, b *batch) error {
	outcomes, err := storeOrForesee(ctx, im.licenses, im.payments, im.options, b.licenses)
	for i, outcome := range outcomes {
		im.noteItemIDs(b.licenses[i].Plan.Product)
		if im.report.count(b.licenses[i], outcome, b.rows[i].remark) {
			im.report.SitesLeftOut.add(b.rows[i].sitesLeftOut...)
		}
	}
	*b = batch{}
	return err
}

// storeOrForesee gives no outcomes after an error.
func storeOrForesee(ctx context.Context, licenses *lifecycle.Service, payments *billing.Service, options Options, batch []lifecycle.Imported) ([]lifecycle.ImportOutcome, error) {
	if options.DryRun {
		return licenses.ForeseeImport(ctx, batch)
	}
	outcomes, err := payments.Import(ctx, options.Cause, batch)
	if err != nil {
		return nil, err
	}
	return outcomes, nil
}

// noteItemIDs notes the products of a license that EDD's clients could not name by their id.
func (im *importer) noteItemIDs(product *catalog.Product) {
	for _, part := range product.Parts {
		if im.eddClients && part.EDDItemID == 0 && !slices.Contains(im.report.NoItemID, part.Slug) {
			im.report.NoItemID = append(im.report.NoItemID, part.Slug)
		}
	}
}
