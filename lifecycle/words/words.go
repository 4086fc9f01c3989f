// Package words says by which words a license is found, and which ones a search asks for. It is pure.
//
// A word runs on to the end of its address: shop.example.com has the words shop.example.com, example.com and com.
// So one that is sought matches the start of a stored one, whether it is "exam" or "example.com".
// Stored words outlive this code: a change to them needs a migration that has the index built again.
package words

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"

	"keybridge/internal/text"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

const (
	// longest is how many characters of a word count.
	longest = 80
	// joiners hold the parts of an address or a name together.
	joiners = ".@&-_+'"
)

// OfOwner gives the words of a customer, sorted.
func OfOwner(name, organization, email string) []string {
	return of(append(customer.Spellings(email), name, organization)...)
}

// OfSite gives the words of a host, sorted. An international one has those of both its spellings.
func OfSite(host string) []string {
	return of(host, inLetters(host))
}

func inLetters(host string) string {
	letters, err := idna.Punycode.ToUnicode(host)
	if err != nil {
		return host
	}
	return letters
}

func of(texts ...string) (words []string) {
	for _, s := range texts {
		if !text.IsASCII(s) {
			s += " " + spelledOut.Replace(norm.NFC.String(strings.ToLower(s)))
		}
		for _, run := range runsOf(s) {
			inWord := false
			for i, r := range run {
				if r == '@' || isOfWord(r) && !inWord || mayStartAnywhere(r) {
					words = append(words, trimmed(restOf(run, i)))
				}
				inWord = isOfWord(r) && !unicode.Is(unicode.Han, r)
			}
		}
	}
	return distinct(words)
}

// restOf gives a run from one of its words on. That stops before an @, or smith@gmail.com would find anna.smith@gmail.com.
func restOf(run string, start int) string {
	if at := strings.IndexByte(run, '@'); at > start && strings.ContainsFunc(run[:start], isOfWord) {
		return run[start:at]
	}
	return run[start:]
}

// Sought gives the words of a search, the longest first. Each has to start one of a license's words.
func Sought(search string) (words []string) {
	for field := range strings.FieldsSeq(search) {
		for _, run := range runsOf(hostOf(field)) {
			if run = trimmed(run); strings.ContainsAny(run, ".@&") && strings.ContainsFunc(run, isOfWord) {
				words = append(words, run)
			} else {
				words = append(words, partsOf(run)...)
			}
		}
	}
	words = distinct(words)
	slices.SortStableFunc(words, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	return words
}

// hostOf gives the host of what looks like a URL, and anything else as it is. A seat may be stored with or without "www.".
func hostOf(field string) string {
	field = strings.ToLower(field)
	bare := strings.TrimPrefix(strings.TrimPrefix(field, "https://"), "http://")
	site, err := license.ParseAnySite(field, true)
	switch {
	case err != nil, bare == field && !strings.Contains(site.Host, "."):
		return cmp.Or(strings.TrimPrefix(bare, "www."), bare)
	case text.IsASCII(field):
		return site.Host
	}
	return inLetters(site.Host)
}

// runsOf folds a text, and splits it wherever neither a word nor an address goes on.
func runsOf(text string) []string {
	return strings.FieldsFunc(fold(text), func(r rune) bool { return !isOfWord(r) && !strings.ContainsRune(joiners, r) })
}

// partsOf splits a name, so that Jean-Luc finds Jean Luc. Each Chinese character is a word, because shops put the family name at either end.
func partsOf(run string) []string {
	var spaced strings.Builder
	for _, r := range run {
		if unicode.Is(unicode.Han, r) {
			spaced.WriteString(" " + string(r) + " ")
		} else {
			spaced.WriteRune(r)
		}
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !isOfWord(r) })
}

// trimmed drops the punctuation around a word, but for an @, and its apostrophes, which people type or not.
func trimmed(word string) string {
	word = strings.Trim(strings.ReplaceAll(word, "'", ""), ".&-_+")
	if len(word) <= longest {
		return word
	}
	runes := []rune(word)
	return string(runes[:min(len(runes), longest)])
}

func distinct(words []string) []string {
	slices.Sort(words)
	return slices.Compact(words)
}
