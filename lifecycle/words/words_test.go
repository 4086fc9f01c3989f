package words_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"keybridge/lifecycle/words"
	"keybridge/test/testkit"
)

func finds(search string, stored []string) bool {
	sought := words.Sought(search)
	return len(sought) > 0 && !slices.ContainsFunc(sought, func(start string) bool {
		return !slices.ContainsFunc(stored, func(word string) bool { return strings.HasPrefix(word, start) })
	})
}

func TestWhatFindsAText(t *testing.T) {
	name := func(name string) []string { return words.OfOwner(name, "", "") }
	address := func(email string) []string { return words.OfOwner("", "", email) }
	for _, c := range []struct {
		stored      []string
		by, neverBy string
	}{
		{name("María Hernández"), "hernandez|HERN|hernández maria|Hernandez, Maria|Mari\u0301a|\"Maria\"|ｍａｒｉａ", "nandez|maria lopez|marias"},
		{name("Jürgen Müller-Weiß"), "muller|MÜLLER|mueller|weiss|WEIẞ|Müller-Weiß|weiß jurgen|Müller–Weiß", "miller"},
		{name("Muller Strasse"), "Müller|Straße", ""},
		{name("Søren Łukasz Đorđević Æbelø"), "soren|soeren|SØREN|lukasz|dordevic|aebelo", ""},
		{name("İpek Işık"), "ipek isik|IŞIK", ""},
		{name("Nguyễn Thị"), "nguyen thi", ""},
		{name("Seán O’Brien"), "o'brien|obrien|brien|O Brien|O´Brien", "rien"},
		{name("Jean Luc"), "jean-luc", ""},
		{name("Smith & Sons (UK) Ltd."), "smith & sons|(uk)|ltd.|sons smith", "&"},
		{name("H&M Mode"), "h&m|H&|h m", "m&h"},
		{name("Пётр Чайковский"), "ЧАЙК|петр", "айк"},
		{name("Οδυσσέας"), "ΟΔΥΣΣΕΑΣ|οδυσ", ""},
		{name("مُحَمَّد علي"), "محمد|علي", ""},
		{name("अमित शर्मा"), "शर्मा|अमि", ""},
		{name("太郎 山田"), "山田|山田太郎|太郎", "山本"},
		{name("株式会社サクラデザイン"), "サクラ|デザイン|ｻｸﾗ|株式会社サクラ", "ラクサ"},
		{name("김민수"), "김|민수|김민수", "수민"},
		{
			address("maria.lopez+wp@mail.brightpixel.com"),
			"lopez|wp|maria.lopez+wp@|@mail.bright|brightpixel.com|<Maria.Lopez+wp@mail.brightpixel.com>",
			"lopez+wp@mail.brightpixel.com|wp@|maria@mail.brightpixel.com|@lopez|@|pixel",
		},
		{address("anna@xn--bcher-kva.example"), "bücher|bucher|@bücher.example|anna@büch|anna@xn--bcher-kva.example", ""},
		{address("anna@bücher.example"), "@xn--bcher-kva.example|buecher", ""},
		{
			words.OfSite("shop.client-bakery.com:8443"),
			"client-bakery.com|bakery|client-bak|https://www.shop.client-bakery.com:8443/cart?a=b|shop.|.com|shop.client-bakery.com/wp-admin",
			"shop.com|@client-bakery.com|https://|www.",
		},
		{words.OfSite("www.xn--mller-kva.de"), "müller.de|muller|https://MÜLLER.de/über|xn--mller-kva.de|xn--mller-k|www", ""},
		{words.OfSite("xn--e1afmkfd.xn--p1ai"), "пример.рф|ПРИМ|рф", ""},
		{words.OfSite("192.0.2.7"), "192.0.|http://192.0.2.7/|http://192.0", "192.0.3"},
		{words.OfSite("localhost:8080"), "http://localhost:8080/wp|localhost", ""},
		{name(strings.Repeat("é", 200)), strings.Repeat("E", 150), ""},
	} {
		for search := range strings.SplitSeq(c.by, "|") {
			if !finds(search, c.stored) {
				t.Errorf("%q, read as %q, does not find %q", search, words.Sought(search), c.stored)
			}
		}
		for search := range strings.SplitSeq(c.neverBy, "|") {
			if finds(search, c.stored) {
				t.Errorf("%q finds %q", search, c.stored)
			}
		}
	}
}

func TestEveryStartOfATextFindsIt(t *testing.T) {
	testkit.Check(t, 3000, func(t *rapid.T) {
		text := rapid.SliceOfN(rapid.SampledFrom([]rune("abwW1ßÜøΣς山サ김'’.-_+@/:&( ")), 1, 12).Draw(t, "text")
		start := string(text[:rapid.IntRange(1, len(text)).Draw(t, "typed")])
		if stored := words.OfOwner("", string(text), ""); len(words.Sought(start)) > 0 && !finds(start, stored) {
			t.Fatalf("%q, read as %q, does not find %q", start, words.Sought(start), stored)
		}
	})
}
