package edd

import (
	"cmp"
	"html"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"keybridge/api/edge"
	"keybridge/lifecycle/catalog"
)

// item is how a client names its product.
type item struct {
	id   int64
	name string
}

func itemOf(sent params) item {
	// A client whose id is no number, such as a placeholder that was left in, is known by its name.
	id, _ := strconv.ParseInt(sent["item_id"], 10, 64)
	return item{id: max(id, 0), name: edge.Decode(cmp.Or(sent["item_name"], sent["name"]))}
}

// among finds the item, or gives nil. The id wins over the name.
func (i item) among(products []*catalog.Product) *catalog.Product {
	name := slugify(i.name)
	found := slices.IndexFunc(products, func(p *catalog.Product) bool {
		if i.id != 0 {
			return p.EDDItemID == i.id
		}
		return name != "" && (name == slugify(p.Name) || name == slugify(p.Slug))
	})
	if found < 0 {
		return nil
	}
	return products[found]
}

// mismatch is the word for a key that does not cover the item.
func (i item) mismatch() string {
	if i.id != 0 {
		return "invalid_item_id"
	}
	return "item_name_mismatch"
}

// slugify keeps of a name what WordPress keeps in a slug: its words, without case, accents or punctuation.
func slugify(name string) string {
	spaced := strings.Map(func(r rune) rune {
		switch {
		case unicode.IsLetter(r), unicode.IsDigit(r):
			return unicode.ToLower(r)
		case unicode.In(r, unicode.White_Space, unicode.Dash), strings.ContainsRune("./_+", r):
			return ' '
		}
		return -1
	}, norm.NFD.String(html.UnescapeString(name)))
	return strings.Join(strings.Fields(spaced), "-")
}
