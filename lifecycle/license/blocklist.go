package license

import (
	"slices"
	"strings"

	"keybridge/internal/phrase"
)

// MaxBlocks bounds a Blocklist, which every validation of its license carries along.
const MaxBlocks = 1000

// Blocklist is the hosts that an admin has barred from a license, oldest first, with spaces between them.
// As one string it costs a validation no allocation.
type Blocklist string

// BlockName is the name under which a host is blocked, and stands for it with and without "www.".
func BlockName(host string) string {
	name := withoutPort(host)
	return WithoutWWW(name) + host[len(name):]
}

func withoutPort(host string) string {
	if colon := strings.LastIndexByte(host, ':'); colon >= 0 && !strings.HasSuffix(host, "]") {
		return host[:colon]
	}
	return host
}

// Hosts lists the blocked names.
func (b Blocklist) Hosts() []string {
	return strings.Fields(string(b))
}

// Covers reports whether the host is blocked. A name without a port covers every port.
func (b Blocklist) Covers(host string) bool {
	if b == "" {
		return false
	}
	name := BlockName(host)
	anyPort := withoutPort(name)
	for blocked := range strings.SplitSeq(string(b), " ") {
		if blocked == name || blocked == anyPort {
			return true
		}
	}
	return false
}

// With adds a host.
func (b Blocklist) With(host string) Blocklist {
	return Blocklist(strings.Join(append(b.Hosts(), BlockName(host)), " "))
}

// Without takes a host off.
func (b Blocklist) Without(host string) Blocklist {
	name := BlockName(host)
	return Blocklist(strings.Join(slices.DeleteFunc(b.Hosts(), func(blocked string) bool { return blocked == name }), " "))
}

// ErrBlocked refuses a blocked site. Its code is an old one, because released clients take any other for an outage.
func ErrBlocked() error {
	return RefuseCustomer(CodeLicenseInvalid, phrase.New("This site is blocked from this license. Ask the vendor's support about it."))
}
