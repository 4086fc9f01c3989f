package releases

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// escapeNamedTags turns a tag that a sentence only names, as in "Escape the <textarea> value", into text.
func escapeNamedTags(markdown []byte) []byte {
	var escaped []byte
	from := 0
	for _, at := range namedAmong(tagsIn(markdown)) {
		escaped, from = append(append(escaped, markdown[from:at]...), "&lt;"...), at+1
	}
	return append(escaped, markdown[from:]...)
}

// namedAmong gives the places of the tags that are no markup, in order.
func namedAmong(tags []tag) (named []int) {
	type family struct {
		scope ast.Node
		name  string
	}
	unclosed := map[family][]tag{}
	for _, t := range tags {
		f := family{t.scope(), t.name}
		switch open := unclosed[f]; {
		case t.item != nil && !slices.Contains(keptTags, t.name): // a changelog's entry would lose words
			named = append(named, t.at)
		case t.standsAlone():
		case !t.closes:
			unclosed[f] = append(open, t)
		case len(open) == 0:
			named = append(named, t.at)
		default:
			opener := open[len(open)-1]
			if unclosed[f] = open[:len(open)-1]; opener.end == t.at && opener.isBare() { // "no empty <p></p>"
				named = append(named, opener.at, t.at)
			}
		}
	}
	for _, open := range unclosed {
		for _, t := range open {
			named = append(named, t.at)
		}
	}
	slices.Sort(named)
	return named
}

// tag is a piece of HTML in Markdown, outside code.
type tag struct {
	at, end     int
	name        string
	closes      bool
	touchesWord bool
	endsLine    bool
	block, item ast.Node // its paragraph, and the list item that it is in or nil
}

// spanningTags may have their halves in different paragraphs.
var spanningTags = strings.Fields("p ul ol li dl dd blockquote pre div table thead tbody tr td details section")

// scope is where the tag's other half has to be. Nil is anywhere.
func (t tag) scope() ast.Node {
	if t.item != nil || slices.Contains(spanningTags, t.name) {
		return t.item
	}
	return t.block
}

func (t tag) isBare() bool {
	return t.end-t.at == len("<"+t.name+">")
}

// standsAlone reports whether the tag is markup without another half.
func (t tag) standsAlone() bool {
	switch t.name {
	case "br", "hr":
		return t.touchesWord || t.endsLine && t.item == nil
	case "img":
		return !t.isBare()
	}
	return t.name == "!--"
}

var (
	tagName  = regexp.MustCompile(`^<(/?)(!--|[\w-]*)`)
	lineEnds = regexp.MustCompile(`^[ \t]*(\n|$)`)
)

func tagsIn(markdown []byte) (tags []tag) {
	// Without the parser of HTML blocks, each tag is a node of its own.
	blocks := slices.DeleteFunc(parser.DefaultBlockParsers(), func(p util.PrioritizedValue) bool { return p.Value == parser.NewHTMLBlockParser() })
	reader := parser.NewParser(parser.WithBlockParsers(blocks...), parser.WithInlineParsers(parser.DefaultInlineParsers()...))
	_ = ast.Walk(reader.Parse(text.NewReader(markdown)), func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if raw, isTag := node.(*ast.RawHTML); isTag && entering {
			at, end := raw.Segments.At(0).Start, raw.Segments.At(raw.Segments.Len()-1).Stop
			match := tagName.FindSubmatch(markdown[at:end])
			tags = append(tags, tag{
				at: at, end: end, name: strings.ToLower(string(match[2])), closes: len(match[1]) > 0,
				touchesWord: at > 0 && markdown[at-1] > ' ', endsLine: lineEnds.Match(markdown[end:]),
				block: above(node, func(n ast.Node) bool { return n.Type() == ast.TypeBlock }),
				item:  above(node, func(n ast.Node) bool { return n.Kind() == ast.KindListItem }),
			})
		}
		return ast.WalkContinue, nil
	})
	return tags
}

func above(node ast.Node, isWanted func(ast.Node) bool) ast.Node {
	for node != nil && !isWanted(node) {
		node = node.Parent()
	}
	return node
}
