package phpserial

import (
	"fmt"
	"strconv"
	"strings"
)

// The limits of Parse.
const (
	MaxBytes = 4 << 20
	MaxDepth = 16
)

// Parse reads one value, of a type that Entry lists. It refuses objects, references, and anything after the value.
func Parse(text string) (any, error) {
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("serialized PHP of %d bytes is over the limit of %d", len(text), MaxBytes)
	}
	p := parser{rest: text}
	value, ok := p.value(0)
	if !ok || p.rest != "" {
		return nil, fmt.Errorf("serialized PHP is malformed, too deep or not plain data near byte %d", len(text)-len(p.rest))
	}
	return value, nil
}

type parser struct {
	rest string
}

func (p *parser) skip(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

// upTo takes the text before end, and drops end. Without one it gives "", which is no number.
func (p *parser) upTo(end string) string {
	text, rest, found := strings.Cut(p.rest, end)
	if !found {
		return ""
	}
	p.rest = rest
	return text
}

// length reads a count, which cannot be more than the bytes that are left.
func (p *parser) length(end string) (int, bool) {
	n, err := strconv.ParseUint(p.upTo(end), 10, 31)
	return int(n), err == nil && int(n) <= len(p.rest)
}

func (p *parser) value(depth int) (any, bool) {
	switch {
	case p.skip("N;"):
		return nil, true
	case p.skip("b:0;"):
		return false, true
	case p.skip("b:1;"):
		return true, true
	case p.skip("i:"):
		n, err := strconv.ParseInt(p.upTo(";"), 10, 64)
		return n, err == nil
	case p.skip("d:"):
		n, err := strconv.ParseFloat(p.upTo(";"), 64)
		return n, err == nil
	case p.skip("s:"):
		return p.text()
	case depth < MaxDepth && p.skip("a:"):
		return p.array(depth + 1)
	}
	return nil, false
}

func (p *parser) text() (string, bool) {
	n, ok := p.length(`:"`)
	if !ok {
		return "", false
	}
	text := p.rest[:n]
	p.rest = p.rest[n:]
	return text, p.skip(`";`)
}

func (p *parser) key() (string, bool) {
	switch {
	case p.skip("s:"):
		return p.text()
	case p.skip("i:"):
		n, err := strconv.ParseInt(p.upTo(";"), 10, 64)
		return strconv.FormatInt(n, 10), err == nil
	}
	return "", false
}

func (p *parser) array(depth int) (Array, bool) {
	n, ok := p.length(":{")
	if !ok {
		return nil, false
	}
	array, places := Array{}, map[string]int{}
	for range n {
		key, ok := p.key()
		if !ok {
			return nil, false
		}
		value, ok := p.value(depth)
		if !ok {
			return nil, false
		}
		// As in PHP, a repeated key keeps its first place and takes its last value.
		if place, repeated := places[key]; repeated {
			array[place].Value = value
			continue
		}
		places[key], array = len(array), append(array, Entry{key, value})
	}
	return array, p.skip("}")
}
