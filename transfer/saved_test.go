package transfer_test

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"keybridge/test/testkit"
	"keybridge/transfer"
)

func resaved(separator rune, change func(line int, cells []string) []string) func(string) string {
	return func(file string) string {
		rows, _ := csv.NewReader(strings.NewReader(file)).ReadAll()
		var saved strings.Builder
		out := csv.NewWriter(&saved)
		out.Comma = separator
		for i, cells := range rows {
			if change != nil {
				cells = change(i+1, cells)
			}
			_ = out.Write(cells)
		}
		out.Flush()
		return saved.String()
	}
}

func encoded(enc encoding.Encoding, save func(string) string) func(string) string {
	return func(file string) string {
		saved, _ := enc.NewEncoder().String(save(file))
		return saved
	}
}

func TestFilesImportTheSameHoweverTheyWereSaved(t *testing.T) {
	var files []string
	for _, name := range []string{"keybridge.csv", "edd.csv", "lmfwc.csv", "dlm.csv"} {
		files = append(files, sample(t, name))
	}
	result := func(t *testing.T, save func(string) string) string {
		s := testkit.New(t)
		for _, file := range files {
			imports(s, save(file))
		}
		return export(s)
	}
	plain := resaved(',', nil)
	want := result(t, strings.Clone)
	for name, save := range map[string]func(string) string{
		"UTF-8 with a mark":           encoded(unicode.UTF8BOM, strings.Clone),
		"UTF-16 with tabs":            encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), resaved('\t', nil)),
		"UTF-16 without a mark":       encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
		"Windows-1252 and semicolons": encoded(charmap.Windows1252, resaved(';', nil)),
		"old Mac line ends":           func(file string) string { return strings.ReplaceAll(plain(file), "\n", "\r") },
		"no last line end":            strings.TrimSpace,
		"a title and blank rows": func(file string) string {
			return "sep=,\nAll \"keys\"; July\n\n" + strings.ReplaceAll(plain(file), "\n", "\n,,,\n \n")
		},
		"the header again": func(file string) string { return file + "\ufeff" + strings.SplitAfter(plain(file), "\n")[0] },
		"columns reversed, in capitals and with spaces": resaved(',', func(line int, cells []string) []string {
			slices.Reverse(cells)
			for i, cell := range cells {
				if line == 1 {
					cell = strings.ToUpper(strings.ReplaceAll(cell, "_", " "))
				}
				cells[i] = " " + cell + " "
			}
			return append(cells, "")
		}),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			equal(t, result(t, save), want)
		})
	}
}

func TestAFileThatCannotBeReadSaysWhy(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	for file, want := range map[string]string{
		" \n\n":                          "the file is empty",
		"PK\x03\x04":                     "save it as CSV",
		"a,b,c\n1,2,3\n":                 "no header was found",
		manyRows(300) + "é\n\xe9\n":      "line 303: the file mixes encodings",
		manyRows(1) + "\xd4\xee\xf0\xec": "line 3: the file mixes encodings, or is in an unknown code page",
	} {
		if _, err := tryImport(s, file); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	refuses(s, "Title\nkey,product,expires,expires_at\n", "line 2, column 4 (expires_at): this says the same as column 3", "line 2: the column email is missing")
}

func TestAnExpiryUnderAnotherNameIsNotTakenForLifetime(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	for _, name := range []string{"Expires On", "License expiry (UTC)", "Valid To", "Paid until", "End Date", "Renewal date", "Ablaufdatum"} {
		refuses(s, "key,product,email,"+name+"\nk1,acme-seo,al@example.com,2025-01-31\n", "line 1, column 4 ("+name+"): this looks like an expiry")
	}
	imports(s, "key,product,email,Created,Vendor,Export date\nk1,acme-seo,al@example.com,2025-01-31,,\n")
	imports(s, "key,product,email,expires_at,Expiry reminder sent\nk2,acme-seo,al@example.com,2030-01-31,yes\n")
	s.Expect("personal active lifetime 1 seats", "personal active 2030-01-31 1 seats")
}

func TestQuotesThatHaveOneReading(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	const header = `"key" , "product" , "email", name, organization` + "\n"
	refuses(s, header+`k1,acme-seo,al@example.com,Robert "Bob, Jr" Smith
k2,acme-seo,al@example.com,"Bob" Smith
`, "line 2, column 4 (name): the quotes", "line 3, column 4 (name): the quotes")
	imports(s, header+`k1,acme-seo,al@example.com,Robert "Bob" Smith,"Smith, Inc."

"k2" , "acme-seo" , "bo@example.com" , "Bo ""B"", Jr" `)
	exports(s, `al@example.com,"Robert ""Bob"" Smith","Smith, Inc."`, `k2,acme-seo,personal,active,bo@example.com,"Bo ""B"", Jr",`)
}

func TestDayAndMonthAreNeverGuessed(t *testing.T) {
	file := func(dates ...string) string {
		rows := "key,product,email,expires_at\n"
		for i, date := range dates {
			rows += fmt.Sprintf("old-key-%d,acme-seo,al@example.com,%s\n", i, date)
		}
		return rows
	}
	scenarios(t, map[string]func(*server){
		"one date further down settles the file": func(s *server) {
			imports(s, file("01/02/2030", "05/05/2030", "13/02/2030"))
			exports(s, "2030-02-01T23:59:59Z", "2030-05-05T", "2030-02-13T")
		},
		"but only the dates with its separator": func(s *server) {
			refuses(s, file("01.02.2030", "12/31/2030"), `line 2, column 4 (expires_at): "01.02.2030" can be read in two ways`)
			imports(s, file("01.02.2030", "03/04/2030", "12/31/2030", "31. 12. 2030"))
			exports(s, "2030-02-01T", "2030-03-04T")
		},
		"without one, the flag does": func(s *server) {
			refuses(s, file("05/05/2030", "01/02/2030"), `line 3, column 4 (expires_at): "01/02/2030" can be read in two ways, and no date of its form in the file tells day from month; pass --date-order`)
			imports(s, file("01/02/2030"), transfer.Options{DateOrder: transfer.MonthFirst})
			exports(s, "2030-01-02T")
		},
		"dates that disagree with each other or with the flag are faults": func(s *server) {
			refuses(s, file("02/13/2030", "13/02/2030"), `line 3, column 4 (expires_at): "13/02/2030" is no date when read as mdy, which is the order on line 2`)
			report, _ := tryImport(s, file("02/13/2030"), transfer.Options{DateOrder: transfer.DayFirst})
			equal(s.T, report.Faults.Count, 1)
		},
	})
}
