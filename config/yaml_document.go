package config

import (
	"errors"
	"io"
	"iter"
	"strings"

	"go.yaml.in/yaml/v4"
)

const (
	// pieceSize keeps the nodes of one piece to a few MiB.
	pieceSize = 32 << 10
	maxDepth  = 32
)

// document is a YAML tree. The parser takes 160 bytes for a node, which two bytes of text can ask for, and builds
// a whole tree at once. So the long lists of a large file stay text, and are parsed a piece at a time as they are read.
type document struct {
	root    *yaml.Node
	pieces  map[string]string // by the anchor of their stand-in
	anchors map[string]*yaml.Node
	parsed  map[string]bool
}

// openDocument parses a text in pieces if it can, and otherwise at once, which also words any fault.
func openDocument(text string, pieceSize int) (*document, error) {
	if len(text) > pieceSize {
		if d := inPieces(text, pieceSize); d != nil {
			return d, nil
		}
	}
	root, err := parseDocument(text, yaml.NewDecoder(strings.NewReader(text)).Decode)
	if err != nil {
		return nil, err
	}
	d := &document{root: root}
	if alias := d.overgrown(root, 0, new(2*MaxCatalogBytes)); alias != nil {
		return nil, faultAt(alias.Line, "this nests too deeply, or its aliases expand too far; write the values out")
	}
	return d, nil
}

func inPieces(text string, pieceSize int) *document {
	rest, pieces := cut(text, pieceSize)
	if len(pieces) == 0 {
		return nil
	}
	d := &document{pieces: pieces, anchors: map[string]*yaml.Node{}, parsed: map[string]bool{}}
	if d.root = d.parse(rest); d.root == nil || d.overgrown(d.root, 0, new(2*MaxCatalogBytes)) != nil || !d.isWhole() {
		return nil
	}
	return d
}

// isWhole reports, after a walk through the tree, whether the text was cut between entries:
// each stand-in has turned out to be an entry of a list, and each piece to be a list.
func (d *document) isWhole() bool {
	return len(d.parsed) == len(d.pieces)
}

// parse gives nil for a fault.
func (d *document) parse(text string) *yaml.Node {
	loader, err := yaml.NewLoader(strings.NewReader(text), yaml.WithV3Defaults(), yaml.WithPlugin(sharedAnchors{d}))
	if err != nil {
		return nil
	}
	root, _ := parseDocument(text, loader.Load)
	return root
}

// parseDocument returns the root of the only document. Empty ones, such as a last "---", do not count.
func parseDocument(text string, decode func(any) error) (*yaml.Node, error) {
	var root *yaml.Node
	for {
		var document yaml.Node
		err := decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, faultAt(1, `the catalog is empty; start it with "products:"`)
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxFault(text, err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
			continue
		case root != nil:
			return nil, faultAt(document.Line, `a second YAML document starts here; remove the "---" and keep one list of products`)
		}
		root = document.Content[0]
	}
}

// overgrown walks the tree with its aliases expanded, and returns the node at which it
// gets too large or too deep. An alias of itself ends up too deep.
func (d *document) overgrown(node *yaml.Node, depth int, budget *int) *yaml.Node {
	if *budget -= 1 + len(node.Value); *budget < 0 || depth > maxDepth {
		return node
	}
	if node.Kind == yaml.AliasNode && d.overgrown(node.Alias, depth+1, budget) != nil {
		return node
	}
	for child := range d.children(node) {
		if found := d.overgrown(child, depth+1, budget); found != nil {
			return found
		}
	}
	return nil
}

// children yields the content of a node, with the entries of each piece in place of its stand-in.
func (d *document) children(node *yaml.Node) iter.Seq[*yaml.Node] {
	return func(yield func(*yaml.Node) bool) { d.yieldChildren(node, yield) }
}

func (d *document) yieldChildren(node *yaml.Node, yield func(*yaml.Node) bool) bool {
	for _, child := range node.Content {
		if piece := d.pieceFor(child, node); piece != nil {
			if !d.yieldChildren(piece, yield) {
				return false
			}
		} else if !yield(child) {
			return false
		}
	}
	return true
}

// pieceFor gives nil unless the node is a stand-in, and its piece fits into the parent.
func (d *document) pieceFor(node, parent *yaml.Node) *yaml.Node {
	text, isStandIn := d.pieces[node.Anchor]
	if !isStandIn || node.Value != "~" || parent.Kind != yaml.SequenceNode {
		return nil
	}
	piece := d.parse(text)
	if piece == nil || piece.Kind != yaml.SequenceNode || piece.Style != parent.Style&yaml.FlowStyle {
		return nil
	}
	moveDown(piece, node.Line-1)
	d.parsed[node.Anchor] = true
	return piece
}

func moveDown(node *yaml.Node, lines int) {
	node.Line += lines
	for _, child := range node.Content {
		moveDown(child, lines)
	}
}

// sharedAnchors lets the aliases in the pieces find the anchors in the rest of the text.
type sharedAnchors struct{ *document }

func (s sharedAnchors) NewAliasDataContext(yaml.AliasDataServices) (yaml.AliasDataContext, error) {
	return s, nil
}

func (sharedAnchors) BeginDocument() error { return nil }
func (sharedAnchors) EndDocument() error   { return nil }

func (s sharedAnchors) DefineAnchor(name string, node *yaml.Node) error {
	if _, isStandIn := s.pieces[name]; isStandIn {
		return nil
	}
	if isInPiece := s.root != nil; isInPiece || s.anchors[name] != nil {
		return errors.New("the anchor means different things in different places")
	}
	s.anchors[name] = node
	return nil
}

func (s sharedAnchors) ResolveAlias(name string) (*yaml.Node, bool, error) {
	node, found := s.anchors[name]
	return node, found, nil
}
