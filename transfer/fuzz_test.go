package transfer_test

import (
	"errors"
	"strings"
	"testing"

	"keybridge/test/testkit"
	"keybridge/transfer"
)

// FuzzFile holds that any bytes are either refused with a place in the file, or imported for good: a second import changes nothing.
func FuzzFile(f *testing.F) {
	for _, name := range []string{"keybridge.csv", "edd.csv", "lmfwc.csv", "dlm.csv"} {
		f.Add(sample(f, name))
	}
	f.Add("\xff\xfek\x00e\x00y\x00\t\x00")
	f.Add("Title\r\rkey;product;email;expires\r\"a\"\"b\";acme-seo;caf\xe9@example.com;1/2/27\r'=b;Acme SEO;(no address);13.1.2027")
	f.Add("key\tproduct\temail\n\"open\tacme-seo\n")
	s := testkit.New(f)
	f.Fuzz(func(t *testing.T, file string) {
		report, err := transfer.Import(t.Context(), s.Licenses, s.Billing, section(file), transfer.Options{})
		if errors.Is(err, transfer.ErrFaults) != (report.Faults.Count > 0) || err != nil && report.Created > 0 {
			t.Fatalf("%v: %+v", err, report)
		}
		for _, fault := range report.Faults.First {
			if fault.Line < 1 || fault.Line > len(file) || strings.ContainsAny(fault.Error(), "\n\r\x1b") {
				t.Errorf("%q", fault.Error())
			}
		}
		if err != nil {
			return
		}
		again, err := transfer.Import(t.Context(), s.Licenses, s.Billing, section(file), transfer.Options{})
		if err != nil || again.Created > 0 || again.Known != report.Created+report.Known {
			t.Errorf("%+v, then %v: %+v", report, err, again)
		}
	})
}
