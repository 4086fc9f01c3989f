package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

// MaxCatalogBytes is the size of the largest catalog file.
const MaxCatalogBytes = 4 << 20

// CatalogFile is a file that is sound by itself. MergeInto checks it against the rest of the catalog.
type CatalogFile struct {
	catalog Catalog
	source  *document
}

// place is a spot in a catalog: a product, one of its plans, or the ignore list, and something that it names.
type place struct {
	product, plan, entry string
}

// CatalogError is a fault in a catalog file, with its remedy.
type CatalogError struct {
	// Line counts from 1. It is 0 for a fault that is on no line, such as the file's size.
	Line    int
	Message string
}

func (e *CatalogError) Error() string {
	if e.Line == 0 {
		return e.Message
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Message)
}

func faultAt(line int, format string, args ...any) error {
	return &CatalogError{Line: line, Message: fmt.Sprintf(format, args...)}
}

// ParseCatalog reads a catalog file in YAML or JSON and fills in the defaults. Its errors are of type *CatalogError.
func ParseCatalog(data []byte) (*CatalogFile, error) {
	if len(data) > MaxCatalogBytes {
		return nil, faultAt(0, "the catalog is larger than 4 MiB; split it into files and apply each")
	}
	text, err := DecodeText(data)
	if mixed, ok := errors.AsType[*encodingError](err); ok {
		return nil, faultAt(mixed.line, mixedEncoding)
	}
	if err != nil {
		return nil, faultAt(0, "%v", err)
	}
	source, err := openDocument(jsonAsYAML(text), pieceSize)
	if err != nil {
		return nil, err
	}
	r := newCatalogReader(source, place{})
	catalog := r.catalog(source.root)
	if r.err != nil {
		return nil, r.err
	}
	return &CatalogFile{catalog: catalog, source: source}, nil
}

// lineOf gives 0 for a place that is not in the file. It reads the file again, because only a fault needs a line,
// and keeping those of all the store items would take more memory than the catalog.
func (f *CatalogFile) lineOf(at place) int {
	r := newCatalogReader(f.source, at)
	r.catalog(f.source.root)
	return r.lines[at]
}

var jsonStringOrTab = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\t`)

// jsonAsYAML respells what JSON allows and YAML parsers refuse: tabs, and escapes such as surrogate pairs.
func jsonAsYAML(text string) string {
	if !json.Valid([]byte(text)) {
		return text
	}
	// After "---" the outer braces cannot be a key, so the parser need not hold every token while it finds out.
	return "--- " + jsonStringOrTab.ReplaceAllStringFunc(text, func(token string) string {
		var value string
		if json.Unmarshal([]byte(token), &value) != nil {
			return " "
		}
		return strconv.Quote(value)
	})
}

var syntaxNoBreakSpace = regexp.MustCompile(`(?m)^[ -]*(\w+:)?\x{a0}`)

func syntaxFault(text string, err error) error {
	const remedy = "check the indentation (spaces, not tabs), brackets and quotes"
	fault, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return faultAt(0, "this is not valid YAML (%v); %s", err, remedy)
	}
	line := fault.Mark.Line
	if line == 0 {
		// For a character that YAML forbids, the parser knows only the offset.
		line = lineAt(text, fault.Mark.Index)
	}
	// The parser takes a no-break space for a letter, and stumbles only on a later line.
	if space := syntaxNoBreakSpace.FindStringIndex(text); space != nil && lineAt(text, space[0]) <= line {
		return faultAt(lineAt(text, space[0]), "this line has a no-break space, as text copied from a web page may; type plain spaces instead")
	}
	cause := fault.Message
	if start := fault.ContextMark.Line; start != 0 && start != line {
		cause += fmt.Sprintf(", in what starts on line %d", start)
	}
	// Quoting the line shows what an editor hides, such as tabs.
	shown := "this"
	if lines := strings.Split(text, "\n"); line <= len(lines) && lines[line-1] != "" {
		shown = quote(strings.TrimLeft(lines[line-1], " "))
	}
	return faultAt(line, "%s is not valid YAML (%s); %s", shown, cause, remedy)
}
