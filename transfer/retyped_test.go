package transfer_test

import (
	"net/http"
	"testing"

	"keybridge/test/testkit"
)

func TestAnImportedKeyIsNeverTakenForASlip(t *testing.T) {
	const header, digits, letters = "key,product,email,sites\n", "SEO-0000-1111-2222-3330", "SEO-OOOO-1111-2222-3330"
	scenarios(t, map[string]func(*server){
		"also if it arrives after the slip was made": func(s *server) {
			finds := func(words string, want int64) {
				s.T.Helper()
				found := testkit.List[testkit.License](s, "/licenses?q="+words)
				if len(found) != 1 || found[0].ID != want {
					s.T.Errorf("%s finds %v, want license %d", words, found, want)
				}
			}
			imports(s, header+digits+",acme-seo,al@example.com,a.com\nlegacy-100,acme-seo,al@example.com,a.com\n")
			s.ExpectVerdict(letters, "a.com", "valid")
			s.ExpectVerdict("legacy-lOO", "a.com", "invalid")
			finds(letters, 1)
			finds("333o", 1)

			imports(s, header+letters+",acme-seo,bo@example.com,b.com\n")
			s.ExpectVerdict(letters, "a.com", "domain_not_activated")
			s.ExpectVerdict(letters, "b.com", "valid")
			s.ExpectVerdict(digits, "a.com", "valid")
			finds(letters, 3)
			s.Activate(letters, "b.com").Want(http.StatusCreated)
		},
	})
}
