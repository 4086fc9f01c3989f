package customer

import (
	"net/mail"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
)

// NormalEmail gives an address in the form in which it is stored and shown. An international domain keeps
// its spelling, so compare addresses with SameAddress or by their AddressKey, and look for their Spellings.
func NormalEmail(email string) string {
	typed := lowerLine(email)
	if ascii, letters := bothSpellings(typed); typed != ascii {
		return text.Line(letters, 255)
	}
	return typed
}

// AddressKey is the same for every spelling of an address. It is the one with an ASCII domain, which every mail server takes.
func AddressKey(email string) string {
	ascii, _ := bothSpellings(lowerLine(email))
	return ascii
}

// SameAddress reports whether two addresses are spellings of one. An empty address is the same as no other.
func SameAddress(a, b string) bool {
	key := AddressKey(a)
	return key != "" && key == AddressKey(b)
}

// Spellings lists the forms in which addresses may have been stored. An empty address has none.
func Spellings(addresses ...string) (all []string) {
	for _, address := range addresses {
		if typed := lowerLine(address); typed != "" {
			ascii, letters := bothSpellings(typed)
			mailbox, domain := splitAddress(letters)
			all = append(all, typed, ascii, letters, mailbox+norm.NFD.String(domain)) // some keyboards send ü as two characters
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func lowerLine(email string) string {
	return text.Line(strings.ToLower(email), 255)
}

// splitAddress leaves the @ with the mailbox. Without one there is no domain.
func splitAddress(email string) (mailbox, domain string) {
	at := strings.LastIndexByte(email, '@')
	if at < 0 {
		return email, ""
	}
	return email[:at+1], email[at+1:]
}

// bothSpellings gives anna@xn--bcher-kva.example and anna@bücher.example for either. Any other address it gives twice.
func bothSpellings(email string) (ascii, letters string) {
	mailbox, domain := splitAddress(email)
	isASCII := text.IsASCII(domain)
	if isASCII && !strings.Contains(domain, "xn--") || strings.ContainsFunc(domain, isUnreadable) {
		return email, email
	}
	encoded, encodeErr := idna.Lookup.ToASCII(domain)
	decoded, decodeErr := idna.Lookup.ToUnicode(encoded)
	// Mail to an ASCII domain goes to that very name, so it never stands for another one.
	if encodeErr != nil || decodeErr != nil || isASCII && encoded != domain {
		return email, email
	}
	return mailbox + encoded, mailbox + decoded
}

// ParseEmail checks an address that a person typed. field names the input in a refusal.
func ParseEmail(field, input string) (string, error) {
	email := strings.ToLower(strings.TrimSpace(input))
	parsed, err := mail.ParseAddress(email)
	domain := email[strings.LastIndexByte(email, '@')+1:]
	isBareAddress := err == nil && parsed.Address == email
	canGetMail := len(email) <= 254 && strings.Contains(domain, ".") && !strings.ContainsFunc(email, isUnreadable)
	if !isBareAddress || !canGetMail {
		return "", license.Refuse(license.CodeInvalidRequest, "%s must be an e-mail address, such as name@example.com.", field)
	}
	return NormalEmail(email), nil
}

// isUnreadable tells the invisible and broken characters that net/mail lets through, and no mail server does.
func isUnreadable(r rune) bool {
	return !unicode.IsPrint(r) || r == unicode.ReplacementChar
}
