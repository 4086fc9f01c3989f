package words

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"keybridge/internal/text"
)

var (
	// plainLetters has the letters whose accent Unicode does not take for one, and the signs that have several shapes.
	plainLetters = strings.NewReplacer(
		"ø", "o", "ł", "l", "đ", "d", "ð", "d", "þ", "th", "æ", "ae", "œ", "oe", "ı", "i", "ħ", "h", "ŧ", "t", "ŋ", "n", "ə", "e",
		"’", "'", "‘", "'", "ʼ", "'", "ʻ", "'", "`", "'", "。", ".")
	// spelledOut is how Germans and Scandinavians write their letters on a keyboard that lacks them.
	spelledOut = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "ø", "oe", "å", "aa")
)

// fold gives text in lower case and without accents.
func fold(s string) string {
	if text.IsASCII(s) {
		return strings.ReplaceAll(strings.ToLower(s), "`", "'")
	}
	// As a sign of its own, an acute accent stands for an apostrophe.
	decomposed := norm.NFKD.String(strings.ReplaceAll(s, "´", "'"))
	bare := strings.Map(func(r rune) rune {
		switch {
		case unicode.In(r, unicode.Mn, unicode.Cf):
			return -1
		case unicode.Is(unicode.Dash, r):
			return '-'
		}
		return r
	}, decomposed)
	return plainLetters.Replace(cases.Fold().String(bare))
}

func isOfWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

// mayStartAnywhere is true in the scripts that put no space between words, or between a family name and a given one.
func mayStartAnywhere(r rune) bool {
	startsKoreanSyllable := 'ᄀ' <= r && r <= 'ᄒ'
	return startsKoreanSyllable || unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}
