package config

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestFilesReadTheSameHoweverTheyWereSaved(t *testing.T) {
	const word = "Café-€"
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with a mark":  unicode.UTF8BOM,
		"UTF-16 LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 LE, no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16 BE, no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":       charmap.Windows1252,
	} {
		t.Run(name, func(t *testing.T) {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				save := func(lines ...string) string {
					saved, err := enc.NewEncoder().String(strings.Join(lines, end) + end)
					succeeds(t, err)
					return saved
				}
				c := applied(t, Catalog{}, save("products:", "- slug: a", "  name: "+word, "  plans: ["+aPlan+"]"))
				equal(t, c.Products[0].Name, word)

				_, err := ParseCatalog([]byte(save("products:", "- slug: a", "  price: 9")))
				refused(t, err, "line 3: ")

				withDotEnv(t, save("KEYBRIDGE_DATA_DIR="+word, "KEYBRIDGE_WOO_WEBHOOK_SECRET_FILE='"+fileWith(t, save(word))+"'"))
				s, err := Load()
				succeeds(t, err)
				equal(t, []string{s.DataDir, s.Woo.WebhookSecret}, []string{word, word})
			}
		})
	}
}

func TestAFileThatIsNotTextIsRefused(t *testing.T) {
	for _, data := range []string{"PK\x03\x04\x00\x00", "\xff\xfe\x00\x00a\x00\x00\x00", "\xff\xfea\x00b", "\ufeffcaf\xe9"} {
		_, err := DecodeText([]byte(data))
		refused(t, err, "UTF-8")
	}
}

func TestAFileInAnotherOrMixedEncodingIsNotMisread(t *testing.T) {
	for _, name := range []string{"Café \xe9", "\xd4\xee\xf0\xec\xfb"} {
		_, err := ParseCatalog([]byte("products:\r\n- slug: a\r\n  name: " + name))
		refusedAt(t, err, 3, "save it as UTF-8")
	}
}
