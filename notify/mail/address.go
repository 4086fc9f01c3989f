package mail

import (
	"net/mail"
	"strings"

	"golang.org/x/net/idna"

	"keybridge/internal/text"
)

// sender is KEYBRIDGE_MAIL_FROM with its domain in ASCII. The mailbox keeps its case, which a server may care about.
func (s *Service) sender() mail.Address {
	from := s.settings.Mail.From
	at := strings.LastIndexByte(from.Address, '@') + 1
	from.Address = from.Address[:at] + asciiDomain(from.Address[at:])
	return from
}

// asciiDomain spells an international domain as every server takes it. One that has no such spelling stays as it is.
func asciiDomain(domain string) string {
	if encoded, err := idna.Lookup.ToASCII(domain); err == nil && !text.IsASCII(domain) {
		return encoded
	}
	return domain
}

// path is an address as the envelope has it.
func path(address string) string {
	return (&mail.Address{Address: address}).String()
}
