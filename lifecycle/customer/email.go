package customer

import (
	"net/mail"
	"strings"
	"unicode"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
)

// NormalEmail gives an address in the form in which it is stored and compared.
func NormalEmail(email string) string {
	return text.Line(strings.ToLower(email), 255)
}

// ParseEmail checks an address that a person typed. field names the input in a refusal.
func ParseEmail(field, input string) (string, error) {
	email := strings.ToLower(strings.TrimSpace(input))
	parsed, err := mail.ParseAddress(email)
	domain := email[strings.LastIndexByte(email, '@')+1:]
	if err != nil || parsed.Address != email || len(email) > 254 || !strings.Contains(domain, ".") || strings.ContainsFunc(email, isUnreadable) {
		return "", license.Refuse(license.CodeInvalidRequest, "%s must be an e-mail address, such as name@example.com.", field)
	}
	return email, nil
}

// isUnreadable tells the invisible and broken characters that net/mail lets through, and no mail server does.
func isUnreadable(r rune) bool {
	return !unicode.IsPrint(r) || r == unicode.ReplacementChar
}
