package language

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"keybridge/internal/clock"
	"keybridge/internal/phrase"
)

func po(tag, plural, entries string) string {
	return fmt.Sprintf("msgid \"\"\nmsgstr \"\"\n\"Language: %s\\n\"\n\"Plural-Forms: %s\\n\"\n\n%s\n", tag, plural, entries)
}

const (
	twoForms = "nplurals=2; plural=(n != 1);"
	signIn   = "msgid \"Sign in\"\nmsgstr \"Accedi\"\n"
	inDays   = "msgid \"in {count} day\"\nmsgid_plural \"in {count} days\"\n"
)

func spoken(t *testing.T, file string) *Language {
	t.Helper()
	f, err := Parse([]byte(file))
	if err != nil {
		t.Fatal(err)
	}
	return NewSet(f).Find(f.Tag)
}

func says(t *testing.T, l *Language, p phrase.Phrase, want string) {
	t.Helper()
	if got := l.Say(p); got != want {
		t.Errorf("%s: got %q, want %q", l.Tag, got, want)
	}
}

func days(n int) phrase.Phrase { return phrase.Count(n, "in {count} day", "in {count} days") }

func TestABrokenFileIsRefusedWithItsCause(t *testing.T) {
	for file, want := range map[string]string{
		"":                        "empty",
		"\xde\x12\x04\x95\x00":    ".mo file",
		"<html>":                  "line 1",
		Template:                  "names no language",
		po("Italian", "", signIn): "names no language",
		po("it", twoForms, "msgid \"Cart\"\nmsgstr \"Carrello\""):                             "none of Keybridge's strings",
		po("it", twoForms, "msgid \"Sign in\"\nmsgstr \"Accedi"):                              "line 7",
		po("it", twoForms, "msgid \"Sign in\"\nmsgstr “Accedi”"):                              "straight quotes",
		po("it", twoForms, "msgid \"Sign in\"\nmsgstr \"Un \"a\" qui\""):                      `line 7: write a quote`,
		po("it", twoForms, "msgid \"Sign out\"\n"+signIn):                                     "line 7: msgid cannot come after msgid",
		po("it", twoForms, signIn+"msgid \"Sign out\""):                                       "line 8: the file ends",
		po("it", twoForms, signIn+signIn):                                                     "line 8: this msgid is in line 6",
		po("it", "nplurals=2; plural=n%0==1;", signIn):                                        "Plural-Forms",
		po("it", "nplurals=2; plural=n==1?0:5;", signIn):                                      "Plural-Forms",
		po("it", "nplurals=2; plural=n==1?0:;", signIn):                                       "Plural-Forms",
		po("it", "nplurals=2; plural=(n!=1;", signIn):                                         "Plural-Forms",
		po("it", twoForms, signIn) + strings.Repeat("#", MaxFileBytes):                        "512 KiB",
		"msgid \"\"\nmsgstr \"Content-Type: text/plain; charset=ISO-8859-2\\n\"\n# Wy\xb6lij": "ISO-8859-2",
	} {
		if _, err := Parse([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200q: got %v, want %q", file, err, want)
		}
	}
}

func TestAFileIsReadAsEditorsSaveIt(t *testing.T) {
	file := po("it_IT", twoForms, "#, fuzzy\n#~ msgid \"Old\"\n#~ msgstr \"Vecchio\"\n\nmsgid \"\"\n\"Sign \"\n\"in\"\nmsgstr \"\"\n\"Entra \"\n  \"già\"")
	var wide strings.Builder
	for _, r := range "\ufeff" + file {
		wide.Write([]byte{byte(r), byte(r >> 8)})
	}
	for _, saved := range []string{file, "\ufeff" + file, strings.ReplaceAll(file, "\n", "\r\n"), strings.ReplaceAll(file, "à", "\xe0"), wide.String()} {
		says(t, spoken(t, saved), phrase.New("Sign in"), "Entra già")
	}
}

func TestAFaultyTranslationFallsBack(t *testing.T) {
	download := phrase.New("Download {product}", "product", "{product} & Co")
	for entry, want := range map[string]string{
		`msgstr "Hol dir {produkt}"`:        "unknown placeholder {produkt}",
		`msgstr "Hol dir {product}: {key}"`: "unknown placeholder {key}",
		`msgstr "Hol dir %s"`:               "lacks {product}",
		`msgstr "Hol dir {product"`:         "brace",
		`msgstr "{product}\nBcc: x"`:        "line break",
	} {
		for tag, fallback := range map[string]string{"de": "{product} & Co herunterladen", "de_CH": "{product} & Co herunterladen", "it": "Download {product} & Co"} {
			l := spoken(t, po(tag, twoForms, signIn+"msgid \"Download {product}\"\n"+entry))
			says(t, l, download, fallback)
			says(t, l, phrase.New("Sign in"), "Accedi")
			if len(l.Own.Faults) != 1 || !strings.Contains(l.Own.Faults[0], want) {
				t.Errorf("%s: the faults are %q", entry, l.Own.Faults)
			}
		}
	}
	says(t, spoken(t, po("it", twoForms, "#, fuzzy, python-brace-format\n"+signIn)), phrase.New("Sign in"), "Sign in")
	says(t, spoken(t, po("it", "", inDays+"msgstr[0] \"tra {count} giorno\"\nmsgstr[1] \"tra {count} giorni\"")), days(2), "in 2 days")
	says(t, spoken(t, po("it", twoForms, inDays+"msgstr[0] \"tra {count} giorno\"")), days(1), "in 1 day")
}

func TestPluralsFollowTheFilesRule(t *testing.T) {
	numbers := []int{0, 1, 2, 5, 11, 12, 21, 22, 101, 112, 10021}
	// As Poedit and translate.wordpress.org write them.
	for rule, want := range map[string]string{
		"nplurals=1; plural=0;":                                   "00000000000",
		"nplurals=2; plural=n != 1;":                              "10111111111",
		"nplurals=2; plural=(n > 1);":                             "00111111111",
		"nplurals=2; plural=(n%10!=1 || n%100==11);":              "10111101010",
		"nplurals=3; plural=(n==1) ? 0 : (n>=2 && n<=4) ? 1 : 2;": "20122222222",
		"nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);":                                             "20122221222",
		"nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);":                            "20122201020",
		"nplurals=3; plural=(n % 10 == 1 && n % 100 != 11) ? 0 : ((n % 10 >= 2 && n % 10 <= 4 && (n % 100 < 12 || n % 100 > 14)) ? 1 : 2);": "20122201020",
		"nplurals=3; plural=(n==1 ? 0 : (n==0 || (n%100 > 0 && n%100 < 20)) ? 1 : 2);":                                                      "10111122112",
		"nplurals=3; plural=(n == 1) ? 0 : ((n == 0 || n % 100 >= 2 && n % 100 <= 19) ? 1 : 2);":                                            "10111122212",
		"nplurals=6; plural=(n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : n%100>=11 && n%100<=99 ? 4 : 5);":                 "01234444544",
	} {
		entry := inDays
		for i := range 6 {
			entry += fmt.Sprintf("msgstr[%d] \"%[1]d {count}\"\n", i)
		}
		l, got := spoken(t, po("xh", rule, entry)), ""
		for _, n := range numbers {
			got += l.Say(days(n))[:1]
		}
		if got != want {
			t.Errorf("%s gives the forms %s, want %s", rule, got, want)
		}
	}
	spelledOut := inDays + "msgstr[0] \"tomorrow\"\nmsgstr[1] \"{count}\"\n"
	says(t, spoken(t, po("it", twoForms, spelledOut)), days(1), "tomorrow")
	says(t, spoken(t, po("is", "nplurals=2; plural=(n%10!=1 || n%100==11);", spelledOut)), days(21), "in 21 days")
}

func TestDatesFollowTheLanguage(t *testing.T) {
	zone, at := time.FixedZone("-05", -5*3600), time.Date(2027, time.March, 7, 2, 5, 0, 0, time.UTC)
	for tag, want := range map[string]string{"en": clock.Date(at, zone), "de": "6. März 2027 (UTC-05)", "fr": "6 mars 2027 (UTC-05)", "es": "6 de marzo de 2027 (UTC-05)"} {
		says(t, NewSet().Find(tag), phrase.Date(at, zone), want)
	}
	says(t, English, phrase.DateTime(at, zone), clock.DateTime(at, zone))
}

func TestABrowserGetsTheLanguageThatItLikesBest(t *testing.T) {
	set := NewSet(spoken(t, po("pt_BR", "", signIn)).Own, spoken(t, po("pt_PT", "", signIn)).Own, spoken(t, po("nl_NL_formal", "", signIn)).Own)
	for header, want := range map[string]string{
		"de-AT,de;q=0.9,en;q=0.8": "Deutsch", "ja,fr;q=0.3,es;q=0.7": "Español", "en-GB,de": "English", "FR-ca": "Français", "de;q=0,fr": "Français",
		"es-419": "Español", "pt-PT": "Português (PT)", "pt-BR": "Português", "nl": "Nederlands", "ja": "", "*": "", "": "", ";;\xff": "",
	} {
		got := ""
		if l := set.Accepted(header); l != nil {
			got = l.Name()
		}
		if got != want {
			t.Errorf("%q gets %q, want %q", header, got, want)
		}
	}
}

func TestAnExportReadsBackWhole(t *testing.T) {
	corrected := spoken(t, po("fr_FR", "", "msgid \"Sign in\"\nmsgstr \"Un \\\"a\\\" \\\\ là\""))
	again := spoken(t, corrected.Export())
	says(t, again, phrase.New("Sign in"), `Un "a" \ là`)
	says(t, again, days(0), "dans 0 jour")
	if len(again.Own.strings) != len(sources()) {
		t.Errorf("%d of %d strings came back; the faults are %q", len(again.Own.strings), len(sources()), again.Own.Faults)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(po("it", twoForms, signIn+inDays+"msgstr[0] \"a\"\nmsgstr[1] \"{count}\"")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := Parse(data); err == nil {
			l := NewSet(file).Find(file.Tag)
			if l.Say(days(len(data))) == "" || l.Name() == "" {
				t.Error("a file made a text empty")
			}
			spoken(t, l.Export())
		}
	})
}
