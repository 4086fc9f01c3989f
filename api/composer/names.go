package composer

import (
	"net"
	"net/url"
	"regexp"
	"strings"

	"golang.org/x/net/publicsuffix"

	"keybridge/releases"
)

const numbers = `\d{1,5}(\.\d+){0,3}`

var (
	plainVersion = regexp.MustCompile(`^` + numbers + `$`)
	// One version that Composer cannot read would make it refuse the whole repository.
	readableVersion = regexp.MustCompile(`(?i)^v?(` + numbers + `|\d{8}([.-]\d{1,3})?)([._-]?(alpha|a|beta|b|rc|patch|pl|p)([.-]?\d+)*)?([.-]?dev)?(\+[\w.-]+)?$`)
	separators      = regexp.MustCompile(`[^a-z0-9]{2,}|[^a-z0-9._-]`)
)

func isPlainVersion(version string) bool {
	return plainVersion.MatchString(version)
}

// isReadable also keeps out a beta such as 2.0+beta, which Composer would take for stable.
func isReadable(release releases.Release) bool {
	return readableVersion.MatchString(release.Version) && (!release.Beta || !strings.Contains(release.Version, "+"))
}

// packageName gives acme/acme-forms for a server at licenses.acme.com.
func packageName(server, slug string) string {
	vendor := "keybridge"
	if address, err := url.Parse(server); err == nil && net.ParseIP(address.Hostname()) == nil {
		if domain, err := publicsuffix.EffectiveTLDPlusOne(strings.ToLower(address.Hostname())); err == nil {
			vendor, _, _ = strings.Cut(domain, ".")
		}
	}
	return asName(vendor) + "/" + asName(slug)
}

// asName leaves single separators between letters and digits, as Composer demands.
func asName(text string) string {
	return strings.Trim(separators.ReplaceAllString(text, "-"), "._-")
}
