package license

import (
	"cmp"
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/net/publicsuffix"
)

// Site is a place where a plugin runs.
type Site struct {
	Host   string // its identity: the host name, and the port unless that is 80 or 443
	Origin string // for display
}

var (
	errNoSite = errors.New("must be a host name or a URL, such as example.com")
	errEnding = errors.New("must end in a real top-level domain")
)

// ParseSite reads a bare host or a URL. Its error completes a sentence that starts with the input's name.
func ParseSite(input string, stripWWW bool) (Site, error) {
	site, err := ParseAnySite(input, stripWWW)
	if err = cmp.Or(err, License{}.CheckEnding(site)); err != nil {
		return Site{}, err
	}
	return site, nil
}

// CheckEnding refuses what is more likely a slip than a site, unless the license has had a seat there.
// Its error is like those of ParseSite.
func (l License) CheckEnding(site Site) error {
	if l.HasHadSeat(site.Host) {
		return nil
	}
	if name, ip := site.name(); ip.IsValid() || hasKnownEnding(name) {
		return nil
	}
	return errEnding
}

// ParseAnySite is ParseSite for a host with any ending.
func ParseAnySite(input string, stripWWW bool) (Site, error) {
	scheme, authority, err := splitURL(strings.TrimSpace(input))
	if err != nil {
		return Site{}, err
	}
	name, portText, err := splitAuthority(authority)
	if err != nil {
		return Site{}, errNoSite
	}
	host, err := normalHost(name)
	if err != nil {
		return Site{}, err
	}
	if stripWWW {
		host = WithoutWWW(host)
	}
	if portText != "" {
		port, err := strconv.ParseUint(portText, 10, 16)
		if err != nil || port == 0 {
			return Site{}, errors.New("must have a port from 1 to 65535")
		}
		if port != 80 && port != 443 {
			host += ":" + strconv.FormatUint(port, 10)
		}
	}
	return Site{Host: host, Origin: scheme + "://" + host}, nil
}

// splitURL drops the path and query unread, because nothing in them can make a site bad.
func splitURL(input string) (scheme, authority string, err error) {
	scheme, rest, hasScheme := cutScheme(input)
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		rest = rest[:end]
	}
	scheme = strings.ToLower(scheme)
	isAddress := !hasScheme && strings.Contains(rest, "@")
	if scheme != "http" && scheme != "https" || isAddress || len(rest) > 1024 {
		return "", "", errNoSite
	}
	return scheme, rest, nil
}

func cutScheme(input string) (scheme, rest string, found bool) {
	scheme, rest, found = strings.Cut(input, "://")
	if !found || strings.ContainsAny(scheme, "/?#") {
		return "https", strings.TrimPrefix(input, "//"), false
	}
	return scheme, rest, true
}

// isPlain reports whether a name needs no parsing and no translation, as nearly all do not.
func isPlain(name string) bool {
	return name != "" && name[len(name)-1] >= 'a' && !strings.Contains(name, "xn--") &&
		!strings.ContainsFunc(name, func(r rune) bool { return r != '.' && isNotHostCharacter(r) })
}

func splitAuthority(authority string) (name, port string, err error) {
	if isPlain(authority) {
		return authority, "", nil
	}
	if ip, err := netip.ParseAddr(authority); err == nil && ip.Is6() {
		return authority, "", nil
	}
	parsed, err := url.Parse("//" + authority)
	if err != nil {
		return "", "", err
	}
	return parsed.Hostname(), parsed.Port(), nil
}

func normalHost(name string) (string, error) {
	if isPlain(name) {
		return checkHost(name)
	}
	if ip, err := netip.ParseAddr(name); err == nil && ip.Zone() == "" {
		if ip = ip.Unmap(); ip.Is6() {
			return "[" + ip.String() + "]", nil
		}
		return ip.String(), nil
	}
	// Real sites have underscores and double hyphens in their names, which the strict profile refuses.
	host, err := idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.CheckHyphens(false)).ToASCII(name)
	if err != nil || !utf8.ValidString(name) {
		return "", errNoSite
	}
	return checkHost(strings.TrimSuffix(host, "."))
}

func checkHost(host string) (string, error) {
	if len(host) > 253 {
		return "", errNoSite
	}
	for label := range strings.SplitSeq(host, ".") {
		if !isLabel(label) {
			return "", errNoSite
		}
	}
	isBrokenAddress := strings.Trim(host[strings.LastIndexByte(host, '.')+1:], "0123456789") == ""
	isBrokenURL := host == "http" || host == "https"
	if isBrokenAddress || isBrokenURL {
		return "", errNoSite
	}
	return host, nil
}

// isLabel reports whether the text may stand between two dots of a host name.
func isLabel(label string) bool {
	fits := label != "" && len(label) <= 63
	hasOuterHyphen := strings.HasPrefix(label, "-") || strings.HasSuffix(label, "-")
	return fits && !hasOuterHyphen && !strings.ContainsFunc(label, isNotHostCharacter)
}

func isNotHostCharacter(r rune) bool {
	isLetter, isDigit := 'a' <= r && r <= 'z', '0' <= r && r <= '9'
	return !isLetter && !isDigit && r != '-' && r != '_'
}

// privateEndings are those of live sites inside a company or a home. Those of copies are developmentEndings.
var privateEndings = strings.Fields("internal lan intra corp home localdomain")

func isPrivateEnding(label string) bool {
	return slices.Contains(privateEndings, label) || slices.Contains(developmentEndings, label)
}

// hasKnownEnding also takes one label alone, which is a machine's name on its own network.
func hasKnownEnding(host string) bool {
	dot := strings.LastIndexByte(host, '.')
	if dot < 0 || isPrivateEnding(host[dot+1:]) {
		return true
	}
	// A name under no listed suffix gets its last label as one.
	suffix, listed := publicsuffix.PublicSuffix(host)
	return listed || strings.Contains(suffix, ".")
}

func isPublicSuffix(host string) bool {
	suffix, listed := publicsuffix.PublicSuffix(host)
	return suffix == host && (listed || isPrivateEnding(host) && host != "localhost")
}

// name is the host without its port, and its address if it is one.
func (s Site) name() (string, netip.Addr) {
	name := (&url.URL{Host: s.Host}).Hostname()
	ip, _ := netip.ParseAddr(name)
	return name, ip
}

// IsRelative reports whether the name means a different site to everybody, as localhost and intranet do.
func (s Site) IsRelative() bool {
	name, ip := s.name()
	return ip.IsLoopback() || !ip.IsValid() && !strings.Contains(name, ".")
}
