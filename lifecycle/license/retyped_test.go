package license_test

import (
	"strings"
	"testing"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

func TestOnlyKeysOfOurOwnFormAreMended(t *testing.T) {
	products := []*catalog.Product{{Product: config.Product{KeyPrefix: "OIL10"}}, {Product: config.Product{KeyPrefix: "FORMS"}}}
	for typed, want := range map[string]string{
		"FORMS-OIL2-oil3-ABCD-EFGH":         "FORMS-0112-0113-ABCD-EFGH",
		"forms 0112 0113\u00a0abcd efgh":    "FORMS-0112-0113-ABCD-EFGH",
		"FOR MS – 01 12-0113-ABCD-\r\nEFGH": "FORMS-0112-0113-ABCD-EFGH",
		"FORMS01120113ABCDEFGH":             "FORMS-0112-0113-ABCD-EFGH",
		"OIL10-O112-0113-ABCD-EFGH":         "OIL10-0112-0113-ABCD-EFGH",
		"OILIO-0112-0113-ABCD-EFGH":         "OIL10-0112-0113-ABCD-EFGH",
		"F0RMS-O112-0113-ABCD-EFGH":         "F0RMS-0112-0113-ABCD-EFGH FORMS-0112-0113-ABCD-EFGH",
		"OLDNAME-O112-0113-ABCD-EFGH":       "OLDNAME-0112-0113-ABCD-EFGH",
		"FORMS-0112-0113-ABCD-EFGH":         "",
		"FORMS-O112-0113-ABCD-EFGU":         "",
		"FORMS-O112-0113-ABCD-EFG":          "",
		"O112-0113-ABCD-EFGH":               "",
		"5f4dcc3b5aa765d6ld8327deb882cf99":  "",
		"":                                  "",
	} {
		if got := strings.Join(license.KeysMeantBy(typed, products), " "); got != want {
			t.Errorf("%q gives %q, want %q", typed, got, want)
		}
	}
}
