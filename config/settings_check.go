package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const minTokenLength = 24

var (
	listenHost  = regexp.MustCompile(`^[A-Za-z0-9_.:%-]*$`)
	orderStatus = regexp.MustCompile(`^[a-z0-9_-]+$`)
)

// check returns the first fault. No message quotes a value that is a secret or may hold a password.
func (s Settings) check() error {
	return cmp.Or(
		named("ADDR", checkAddr(s.Addr)),
		named("URL", CheckBaseURL(s.URL)),
		named("DATABASE_MAX_CONNECTIONS", checkRange(s.Database.MaxConnections, 1, 1000)),
		named("SECRET", s.checkSecret()),
		named("SECRET_PREVIOUS", s.checkPreviousSecret()),
		named("ADMIN_TOKEN", s.checkToken(s.AdminToken)),
		named("SUPPORT_TOKEN", s.checkSupportToken()),
		named("METRICS_TOKEN", s.checkToken(s.MetricsToken)),
		named("VENDOR_KEYS", checkVendorKeys(s.VendorKeys)),
		named("TRUSTED_PROXIES", checkProxies(s.TrustedProxies)),
		named("GRACE_DAYS", checkRange(s.GraceDays, 0, 365)),
		s.Woo.check(),
		s.Stripe.check(),
	)
}

func (s Settings) checkSupportToken() error {
	if s.SupportToken != "" && (s.SupportToken == s.AdminToken || s.SupportToken == s.MetricsToken) {
		return errors.New("must differ from the admin token and the metrics token")
	}
	return s.checkToken(s.SupportToken)
}

func checkAddr(addr string) error {
	host, port, err := net.SplitHostPort(addr)
	if err != nil || !isPort(port) || !listenHost.MatchString(host) {
		return errors.New("is not a host and a port; write it like 127.0.0.1:8080")
	}
	return nil
}

func isPort(port string) bool {
	_, err := strconv.ParseUint(port, 10, 16)
	return err == nil
}

// urlOf is where a browser on the same machine finds a listen address.
func urlOf(addr string) string {
	host, port, _ := net.SplitHostPort(addr)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	return (&url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}).String()
}

// isWebURL reports whether a link to the address would work and give no password away.
func isWebURL(address string) bool {
	u, err := url.Parse(address)
	if err != nil || strings.ContainsFunc(address, unicode.IsSpace) {
		return false
	}
	isWeb := u.Scheme == "http" || u.Scheme == "https"
	return isWeb && namesServer(u) && u.User == nil
}

func namesServer(u *url.URL) bool {
	return u.Hostname() != "" && (u.Port() == "" || isPort(u.Port()))
}

// CheckBaseURL refuses an address to which no path can be added. Its error reads on from the name of the setting.
func CheckBaseURL(address string) error {
	if !isWebURL(address) || strings.ContainsAny(address, "?#") {
		return errors.New("is not a plain web address; write it like https://example.com, without a password or a query")
	}
	return nil
}

func checkRange(n, least, most int) error {
	if n < least || n > most {
		return fmt.Errorf("is %d; set it to a number from %d to %d", n, least, most)
	}
	return nil
}

func checkLength(secret string, least int) error {
	if utf8.RuneCountInString(secret) < least {
		return fmt.Errorf("is too short; use at least %d characters, such as the output of `openssl rand -hex 32`", least)
	}
	return nil
}

func (s Settings) checkSecret() error {
	switch {
	case s.Secret != "":
		return checkLength(s.Secret, minSecretLength)
	case s.Database.MySQL != nil:
		return errors.New("is needed with MySQL; set it to the output of `openssl rand -hex 32`, the same on every node")
	}
	return nil
}

func (s Settings) checkPreviousSecret() error {
	switch {
	case s.SecretPrevious == "":
		return nil
	case s.Secret == "" || s.Secret == s.SecretPrevious:
		return errors.New("is for changing the secret; set " + prefix + "SECRET to the new one, such as the output of `openssl rand -hex 32`")
	}
	return checkLength(s.SecretPrevious, minSecretLength)
}

func (s Settings) checkToken(token string) error {
	switch {
	case token == "":
		return nil
	case !fitsHeader(token):
		return errors.New("cannot be sent in an HTTP header; remove line breaks and the spaces around it")
	case slices.Contains(s.VendorKeys, token):
		return errors.New("is also a vendor key, which ships inside plugins; choose another token")
	}
	return checkLength(token, minTokenLength)
}

func checkVendorKeys(keys []string) error {
	for _, key := range keys {
		if !fitsHeader(key) {
			return errors.New("has a key that cannot be sent in an HTTP header; put the keys on one line, with commas between them")
		}
	}
	return nil
}

func fitsHeader(value string) bool {
	return value == strings.TrimSpace(value) && !strings.ContainsFunc(value, unicode.IsControl)
}

func checkProxies(proxies []string) error {
	for _, proxy := range proxies {
		if _, err := netip.ParsePrefix(proxy); err != nil && net.ParseIP(proxy) == nil {
			return fmt.Errorf("holds %s; list IP addresses or ranges, like 127.0.0.1,10.0.0.0/8", quote(proxy))
		}
	}
	return nil
}

// quote shows a user's value in a one-line message, cut short if it is long.
func quote(value string) string {
	const most = 60
	if utf8.RuneCountInString(value) > most {
		return fmt.Sprintf("%.*q...", most, value)
	}
	return strconv.Quote(value)
}
