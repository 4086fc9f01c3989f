package wordpress

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
)

// The most work that a stored hash may ask for: a few seconds, and far above the defaults of WordPress and PHP.
const (
	maxBcryptCost   = 15
	maxPhpassCost   = 18
	maxArgonKiB     = 256 << 10
	maxArgonPasses  = 10
	maxArgonThreads = 16
)

const phpassAlphabet = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

var (
	bcryptForm = regexp.MustCompile(`^\$2[aby]\$\d\d\$[./\w]{53}$`)
	argonForm  = regexp.MustCompile(`^\$argon2(i|id)\$v=19\$m=(\d{1,9}),t=(\d{1,9}),p=(\d{1,9})\$([^$]+)\$([^$]+)$`)
)

// hashedText is what WordPress hashes of a typed password: it escapes all form input, and never undoes that for passwords.
func hashedText(password string) (text []byte, ok bool) {
	escaped := strings.NewReplacer(`\`, `\\`, `'`, `\'`, `"`, `\"`, "\x00", `\0`).Replace(password)
	text = []byte(strings.Trim(escaped, " \t\r\n\v"))
	return text, len(text) > 0 && len(text) <= 4096
}

// hash is a stored password.
type hash struct {
	fits func(text []byte) bool
	slow bool // checking it takes long enough to tell from outside
}

// parseHash reports false for a hash that is of an unknown kind, or too costly.
func parseHash(stored string) (hash, bool) {
	switch {
	case len(stored) <= 32:
		return hash{fits: func(text []byte) bool {
			sum := md5.Sum(text)
			return hmac.Equal(hex.AppendEncode(nil, sum[:]), []byte(stored))
		}}, true
	case strings.HasPrefix(stored, "$P$"):
		return parsePhpass(stored)
	case strings.HasPrefix(stored, "$wp"):
		inner, ok := parseNative(stored[len("$wp"):])
		return hash{slow: ok, fits: func(text []byte) bool {
			mac := hmac.New(sha512.New384, []byte("wp-sha384"))
			mac.Write(text)
			return inner.fits(base64.StdEncoding.AppendEncode(nil, mac.Sum(nil)))
		}}, ok
	}
	return parseNative(stored)
}

// parseNative reads what PHP's password_hash() writes.
func parseNative(stored string) (hash, bool) {
	if !bcryptForm.MatchString(stored) {
		return parseArgon(stored)
	}
	if cost, err := bcrypt.Cost([]byte(stored)); err != nil || cost > maxBcryptCost {
		return hash{}, false
	}
	return hash{slow: true, fits: func(text []byte) bool {
		return bcrypt.CompareHashAndPassword([]byte(stored), text[:min(len(text), 72)]) == nil
	}}, true
}

func parseArgon(stored string) (hash, bool) {
	parts := argonForm.FindStringSubmatch(stored)
	if parts == nil {
		return hash{}, false
	}
	memory, _ := strconv.Atoi(parts[2])
	passes, _ := strconv.Atoi(parts[3])
	threads, _ := strconv.Atoi(parts[4])
	salt, badSalt := base64.RawStdEncoding.DecodeString(parts[5])
	want, badKey := base64.RawStdEncoding.DecodeString(parts[6])
	if badSalt != nil || badKey != nil || len(want) < 16 ||
		memory > maxArgonKiB || passes < 1 || passes > maxArgonPasses || threads < 1 || threads > maxArgonThreads {
		return hash{}, false
	}
	derive := argon2.IDKey
	if parts[1] == "i" {
		derive = argon2.Key
	}
	return hash{slow: true, fits: func(text []byte) bool {
		return hmac.Equal(derive(text, salt, uint32(passes), uint32(memory), uint8(threads), uint32(len(want))), want)
	}}, true
}

// parsePhpass reads the hashes of WordPress before 6.8: "$P$", the cost, 8 characters of salt and 22 of digest.
func parsePhpass(stored string) (hash, bool) {
	cost := strings.IndexByte(phpassAlphabet, stored[3])
	if len(stored) != 34 || cost < 7 || cost > maxPhpassCost {
		return hash{}, false
	}
	return hash{fits: func(text []byte) bool {
		digest := md5.Sum(append([]byte(stored[4:12]), text...))
		round := append(make([]byte, md5.Size), text...)
		for range 1 << cost {
			copy(round, digest[:])
			digest = md5.Sum(round)
		}
		return hmac.Equal(phpassEncode(digest[:]), []byte(stored[12:]))
	}}, true
}

// phpassEncode is base 64 with the lowest bits first.
func phpassEncode(digest []byte) []byte {
	var out []byte
	var bits, count uint
	for _, b := range digest {
		bits |= uint(b) << count
		for count += 8; count >= 6; count -= 6 {
			out, bits = append(out, phpassAlphabet[bits&63]), bits>>6
		}
	}
	return append(out, phpassAlphabet[bits])
}
