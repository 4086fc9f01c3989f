package config

import (
	"fmt"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"
)

// The cutter has to understand these, or a large file of that shape takes all the memory of its tree.
var cuttable = []string{
	fullCatalog, shop,
	`--- {"products":[{"slug":"a","includes":["b","c, [d"]},{"slug":"b"}]}`,
	"products:\n- slug: a # it's [one\n  name: Bob's [plugin\n\n# - no\n- slug: b\n-\n  slug: c\nignore:\n  stripe:\n  - a\n  - b\n---\n",
	"ignore:\n  stripe: [\n    a, # first, ]\n    'b'', c',\n    d,\n    e\n  ]\n",
	"products:\n  - {slug: a}\n  - &b {slug: b, includes: &c [a, b]}\n  - {<<: *b}\n  - {includes: *c}\n  - {slug: e}\n",
}

// outline has all that the reader sees of a node.
func outline(d *document, node *yaml.Node) string {
	text := fmt.Sprintf("(%d %s %q on %d", node.Kind, node.ShortTag(), node.Value, node.Line)
	if node.Kind == yaml.AliasNode {
		text += outline(d, node.Alias)
	}
	for child := range d.children(node) {
		text += outline(d, child)
	}
	return text + ")"
}

func TestListsOfEachStyleAreCutIntoPieces(t *testing.T) {
	for _, text := range cuttable {
		if inPieces(text, 1) == nil {
			t.Errorf("this is parsed at once:\n%s", text)
		}
	}
}

func FuzzADocumentReadsTheSameInPieces(f *testing.F) {
	for _, text := range append([]string{
		"a: |\n  - b\n  - c\n  - d\n", "a: b\n  [c, d, e]\n", "- \"a\n- b\n- c\"\n- d\n", "- |+\n  a\n\n- b\n",
		"[*a, b, &a c]", "[&a b, *a, &a c, *a, d]", "[a,, b]", "[a, b: c, ? d, e]", "- \"a\u2028b\"\n- c\n- d\n", "- a\n- b\n---\n- c\n- d\n",
	}, cuttable...) {
		f.Add(text, uint8(1))
		f.Add(text, uint8(20))
	}
	f.Fuzz(func(t *testing.T, saved string, size uint8) {
		text, _ := DecodeText([]byte(saved))
		pieces := inPieces(text, int(size))
		if pieces == nil {
			return
		}
		whole, err := openDocument(text, len(text))
		succeeds(t, err)
		equal(t, outline(pieces, pieces.root), outline(whole, whole.root))
	})
}

func TestAFaultInALongListNamesItsLine(t *testing.T) {
	long := "products:\n- slug: a\n  plans:\n  - slug: p\n    seats: 1\n    term: 1y\n    woocommerce:\n" + strings.Repeat("    - 100\n", 5000)
	more := strings.Repeat("    - 200\n", 5000)
	for entry, want := range map[string]string{"sku": "whole number", "[": "not valid YAML", "7": "is ignored"} {
		_, err := apply(Catalog{}, strings.Replace(long, "products:", "ignore: {woocommerce: [7]}\nproducts:", 1)+"    - "+entry+"\n"+more)
		refusedAt(t, err, map[string]int{"sku": 5009, "[": 5010, "7": 1}[entry], want)
	}
}
