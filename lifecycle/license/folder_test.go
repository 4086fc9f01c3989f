package license_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"keybridge/lifecycle/license"
)

func TestAFolderIsTheSameHoweverItIsSpelled(t *testing.T) {
	for want, addresses := range map[license.Folder]string{
		"": `example.com example.com:8443 //example.com`,
		"/": `https://example.com example.com/ https://example.com?a=/b https://example.com/#/b https://example.com/a/..
			example.com/de example.com/DE/ example.com/pt-br/ example.com/pt_BR example.com/zh-hans example.com/zh-hant-tw
			example.com/jp/ example.com/cn example.com/us/ example.com/es-419 example.com/fil example.com/de_de_formal example.com/en/us-en/../ example.com/de/?lang=fr`,
		"/staging": `example.com/staging https://example.com:8443/Staging/ example.com//staging// example.com/st%61ging
			example.com/staging?next=https://b.com/c example.com/staging/#top example.com/staging/de/ example.com/staging/pt-br`,
		"/café":       `example.com/café example.com/CAF%C3%89/ example.com/caf%c3%a9`,
		"/100%":       `example.com/100%/`,
		"/de/staging": `example.com/de/staging`,
	} {
		for address := range strings.FieldsSeq(addresses) {
			if got := license.FolderOf(address); got != want {
				t.Errorf("%s is in %q, want %q", address, got, want)
			}
		}
	}
}

func TestShortNamesOfCopiesAreNoLanguages(t *testing.T) {
	for name := range strings.FieldsSeq("dev old new wp qa tmp bak stg uat v2 de-dev de-test en-old my-site my-wp it-staging de-") {
		if got := license.ParseFolder(name); string(got) != "/"+name {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

func TestAnyPathFitsItsColumnAndStaysItself(t *testing.T) {
	for _, start := range []string{strings.Repeat("a", 5000), strings.Repeat("ü", 300), "%ff%00\n"} {
		one, other := license.ParseFolder(start+"1"), license.ParseFolder(start+"2")
		if one == other || one != license.ParseFolder(start+"1/de/") {
			t.Errorf("%q and %q", one, other)
		}
		if utf8.RuneCountInString(string(one)) > 255 || !utf8.ValidString(string(one)) || strings.ContainsAny(string(one), "\x00\n") {
			t.Errorf("%q cannot be stored", one)
		}
	}
}
