package license

import (
	"cmp"
	"encoding/hex"
	"strings"

	"keybridge/config"
)

// Place is one installation of WordPress. The zero Place is that of a client which tells none.
type Place struct {
	Site   Site
	Folder Folder
}

// Clues are what a client of another license plugin tells of its site, in a request or in that plugin's tables. None has to.
type Clues struct {
	Object    string // API Manager's: an address, mostly without its scheme
	Label     string // free text
	UserAgent string
	Referer   string
}

// Place gives the site that the most telling clue of a protocol names.
func (c Clues) Place(protocol config.Protocol, stripWWW bool) Place {
	_, announced := Announced(c.UserAgent)
	addresses := []string{asURL(c.Object), announced, c.Label, c.Referer}
	if protocol == config.DLM && strings.Contains(c.Label, "://") {
		addresses[0] = c.Label
	}
	for _, address := range addresses {
		if site, err := ParseAnySite(address, stripWWW); err == nil && isAddress(address, site) {
			return Place{Site: site, Folder: cmp.Or(FolderOf(address), Root)}
		}
	}
	return Place{}
}

// asURL leaves a single word as it is, because a client that is no plugin may send "Windows".
func asURL(address string) string {
	address = strings.TrimSpace(address)
	if isOneWord := !strings.ContainsAny(address, ".:/") && address != "localhost"; isOneWord || strings.Contains(address, "://") {
		return address
	}
	return "https://" + strings.TrimPrefix(address, "//")
}

// isAddress tells a URL or a real host from a label such as "laptop" or "v2.beta1".
func isAddress(text string, site Site) bool {
	return strings.Contains(text, "://") || strings.Contains(site.Host, ".") && License{}.CheckEnding(site) == nil
}

// Announced reads how WordPress introduces itself: "WordPress/6.8; https://example.com". Either part may be empty.
func Announced(userAgent string) (version, site string) {
	name, site, _ := strings.Cut(userAgent, ";")
	site, _, _ = strings.Cut(site, ";")
	if version, isWordPress := strings.CutPrefix(name, "WordPress/"); isWordPress {
		return version, site
	}
	return "", site
}

const devicePrefix = "device-"

// OrDevice gives a client that tells no site a seat of its own, under a name that gives nothing of its token away.
func (p Place) OrDevice(kind TokenKind, token string) Place {
	if p.Site.Host != "" {
		return p
	}
	return deviceAt(devicePrefix + hex.EncodeToString(kind.Hash(token)[:6]))
}

func deviceAt(host string) Place {
	return Place{Site: Site{Host: host, Origin: "https://" + host}, Folder: Root}
}

// IsDevice reports whether the seat is that of a client which told no site.
func (s Seat) IsDevice() bool {
	return strings.HasPrefix(s.Site, devicePrefix) && !strings.Contains(s.Site, ".")
}
