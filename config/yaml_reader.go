package config

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// yamlReader turns YAML nodes into values. It keeps the first fault and returns
// zero values for what it cannot read, so its callers check once, at the end.
type yamlReader struct {
	source *document
	err    error
}

// field is a value under its name. Its node is nil when it is absent or null.
type field struct {
	name string
	line int
	node *yaml.Node
}

func newField(name string, node *yaml.Node) field {
	f := field{name: name, line: node.Line, node: node}
	if node.Kind == yaml.AliasNode {
		f.node = node.Alias
	}
	if isNull(f.node) {
		f.node = nil
	}
	return f
}

func isNull(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}

func (f field) is(tag string) bool {
	return f.node != nil && f.node.Kind == yaml.ScalarNode && f.node.ShortTag() == tag
}

// shown describes the value for a message.
func (f field) shown() string {
	switch {
	case f.node == nil:
		return "empty"
	case f.node.Kind == yaml.SequenceNode:
		return "a list"
	case f.node.Kind == yaml.MappingNode:
		return "a set of fields"
	}
	return quote(f.node.Value)
}

func (r *yamlReader) fail(line int, format string, args ...any) {
	if r.err == nil {
		r.err = faultAt(line, format, args...)
	}
}

func (r *yamlReader) refuse(f field, remedy string) {
	r.fail(f.line, "%s is %s; %s", f.name, f.shown(), remedy)
}

// fields reads a mapping that may hold the known names. The result has an entry for each of them.
func (r *yamlReader) fields(f field, known ...string) map[string]field {
	found := make(map[string]field, len(known))
	r.collect(found, f, known)
	for _, name := range known {
		if _, ok := found[name]; !ok {
			found[name] = field{name: name, line: f.line}
		}
	}
	return found
}

// collect adds the fields that found lacks: a mapping's own, then those that it merges with "<<".
func (r *yamlReader) collect(found map[string]field, f field, known []string) {
	if f.node == nil || r.err != nil {
		return
	}
	if f.node.Kind != yaml.MappingNode {
		r.refuse(f, fmt.Sprintf(`write it as fields, such as "%s: ..."`, known[0]))
		return
	}
	var merged []field
	seen := map[string]int{}
	for pair := range slices.Chunk(f.node.Content, 2) {
		name, line := pair[0].Value, pair[0].Line
		value := newField(name, pair[1])
		_, overridden := found[name]
		switch {
		case seen[name] != 0:
			r.fail(line, "%s is already set on line %d; remove one, or start a new entry with a dash", name, seen[name])
		case name == "<<" && pair[1].Kind == yaml.SequenceNode:
			merged = slices.Collect(r.list(value))
		case name == "<<":
			merged = []field{value}
		case !slices.Contains(known, name):
			r.fail(line, "%s has no field %s; check the spelling and indentation (its fields are %s)", f.name, quote(name), strings.Join(known, ", "))
		case !overridden:
			found[name] = value
		}
		seen[name] = line
	}
	for _, other := range merged {
		other.name = f.name
		r.collect(found, other, known)
	}
}

// list yields the entries of a list, until the first fault.
func (r *yamlReader) list(f field) iter.Seq[field] {
	return func(yield func(field) bool) {
		if f.node == nil {
			return
		}
		if f.node.Kind != yaml.SequenceNode {
			r.refuse(f, "write a list, in [brackets] or with a dash before each entry")
			return
		}
		name := "an entry of " + f.name
		for node := range r.source.children(f.node) {
			entry := newField(name, node)
			if entry.node == nil {
				r.refuse(entry, "fill it in or remove it")
			}
			if r.err != nil || !yield(entry) {
				return
			}
		}
	}
}

// text reads one line of at most so many characters, without the space around it.
func (r *yamlReader) text(f field, most int) string {
	if f.node == nil {
		return ""
	}
	value := strings.TrimSpace(f.node.Value)
	switch {
	case !f.is("!!str"):
		r.refuse(f, "write text, in quotes if it looks like something else")
	case utf8.RuneCountInString(value) > most:
		r.refuse(f, fmt.Sprintf("shorten it to %d characters", most))
	case strings.ContainsFunc(value, unicode.IsControl):
		r.refuse(f, "write it on one line, without control characters")
	}
	return value
}

// choice reads one of the options. The first is the default.
func (r *yamlReader) choice(f field, options ...string) string {
	if f.node == nil || (f.is("!!str") && f.node.Value == "") {
		return options[0]
	}
	if !f.is("!!str") || !slices.Contains(options, f.node.Value) {
		r.refuse(f, "write "+strings.Join(options, " or "))
	}
	return f.node.Value
}

func (r *yamlReader) number(f field, least, most int64) int64 {
	if f.node == nil {
		return 0
	}
	// Only plain digits: YAML reads 013 as eleven, and people do not.
	n, err := strconv.ParseInt(f.node.Value, 10, 64)
	isPlainDigits := err == nil && f.is("!!int") && strconv.FormatInt(n, 10) == f.node.Value
	if !isPlainDigits || n < least || n > most {
		r.refuse(f, fmt.Sprintf("write a whole number from %d to %d, without quotes or leading zeros", least, most))
	}
	return n
}

func (r *yamlReader) flag(f field) bool {
	if f.node == nil {
		return false
	}
	if !f.is("!!bool") {
		r.refuse(f, "write true or false, without quotes")
	}
	return strings.EqualFold(f.node.Value, "true")
}
