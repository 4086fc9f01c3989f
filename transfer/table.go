package transfer

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"keybridge/config"
)

// The limits of an import. A row has room for some 80,000 sites.
const (
	MaxFileBytes = 2 << 30
	maxRowBytes  = 2 << 20
)

var errLongRow = fmt.Errorf("the row is longer than %d MiB, or opens a quote that is never closed", maxRowBytes>>20)

// source is a file of text that can be read any number of times.
type source struct {
	file     *io.SectionReader
	encoding encoding.Encoding
}

func openSource(file *io.SectionReader) (source, error) {
	if file.Size() > MaxFileBytes {
		return source{}, fmt.Errorf("the file is larger than %d GiB; split it, and give each part the header", MaxFileBytes>>30)
	}
	var head [4]byte
	if n, _ := file.ReadAt(head[:], 0); slices.Contains([]string{"PK\x03\x04", "\xd0\xcf\x11\xe0"}, string(head[:n])) {
		return source{}, errors.New("the file is a workbook or an archive; save it as CSV")
	}
	enc, err := config.EncodingOf(io.NewSectionReader(file, 0, file.Size()))
	return source{file: file, encoding: enc}, err
}

// record is one row of a file, with its cells trimmed.
type record struct {
	line   int
	size   int // in bytes
	cells  []string
	broken bool // its quotes make no sense from the cell after these on
}

// table reads the records of a source from its start.
type table struct {
	raw   *io.SectionReader
	text  *budget
	csv   *csv.Reader
	ahead bytes.Buffer // the text that csv has taken, and not yet given as a record
	line  int          // on which the last cell that was read began
}

func (s source) table(separator rune) *table {
	t := &table{raw: io.NewSectionReader(s.file, 0, s.file.Size())}
	t.text = &budget{from: config.TextReader(t.raw, s.encoding)}
	t.csv = csv.NewReader(io.TeeReader(t.text, &t.ahead))
	t.csv.Comma, t.csv.FieldsPerRecord = separator, -1
	t.csv.TrimLeadingSpace = separator != '\t' // it would take empty cells for space
	return t
}

// next gives the next record that has something in it, or io.EOF. With errLongRow, the record tells the line.
func (t *table) next() (record, error) {
	for {
		t.text.left = maxRowBytes
		start := t.csv.InputOffset()
		cells, err := t.csv.Read()
		r := record{line: t.line + 1, cells: cells, size: int(t.csv.InputOffset() - start)}
		written := t.ahead.Next(r.size)
		if syntax, refused := errors.AsType[*csv.ParseError](err); refused {
			r.line, t.line, err = syntax.StartLine, syntax.Line, nil
			loose, ok := looseCells(string(written), string(t.csv.Comma))
			if r.broken = !ok; ok {
				r.cells = loose
			}
		} else if len(cells) > 0 {
			r.line, _ = t.csv.FieldPos(0)
			t.line, _ = t.csv.FieldPos(len(cells) - 1)
		}
		for i, cell := range r.cells {
			r.cells[i] = strings.TrimSpace(cell)
		}
		if t.text.left <= 0 {
			return r, errLongRow
		}
		if err != nil || r.broken || !r.isBlank() {
			return r, err
		}
	}
}

// isBlank is also true of the fence around a table that was copied from a chat.
func (r record) isBlank() bool {
	return r.width() == 0 || r.width() == 1 && strings.HasPrefix(r.cells[0], "```")
}

// width leaves out the empty cells at the end.
func (r record) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// offset is how far into the file the table has read.
func (t *table) offset() int64 {
	offset, _ := t.raw.Seek(0, io.SeekCurrent) // cannot fail
	return offset
}

// budget keeps one row from filling the memory.
type budget struct {
	from io.Reader
	left int
}

func (b *budget) Read(p []byte) (int, error) {
	if b.left <= 0 {
		return 0, errLongRow
	}
	n, err := b.from.Read(p)
	b.left -= n
	return n, err
}
