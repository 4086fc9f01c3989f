package releases

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// A separator at the end would make PHP call a version older than itself.
	wellFormedVersion = regexp.MustCompile(`^[0-9A-Za-z]([0-9A-Za-z .+_-]*[0-9A-Za-z])?$`)
	// "pre" and "next" count only as whole words, or 2.0-premium would be a beta.
	betaVersion = regexp.MustCompile(`(?i)dev|alpha|beta|rc|preview|prerelease|prebuild|nightly|canary|snapshot|(^|[^a-z])(pre|next)([^a-z]|$)`)
)

// Compare orders versions as PHP's version_compare does, because that decides whether WordPress offers an update.
func Compare(a, b string) int {
	return slices.CompareFunc(partsOf(a), partsOf(b), func(a, b part) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.number, b.number))
	})
}

// versionKey is the same for two versions exactly when Compare calls them equal.
func versionKey(version string) string {
	var key strings.Builder
	for _, p := range partsOf(version) {
		if p.rank == rankNumber {
			fmt.Fprintf(&key, "%d.", p.number)
		} else {
			key.WriteByte('a' + byte(p.rank))
		}
	}
	return key.String()
}

// part is a number or a word of a version.
type part struct {
	rank   int
	number int64
}

// The ranks are stored, in version keys. The end of a version has one too: 1.0-RC < 1.0 < 1.0.0.
const (
	rankUnknown = iota
	rankDev
	rankAlpha
	rankBeta
	rankCandidate
	rankEnd
	rankNumber
	rankPatch
)

func partsOf(version string) []part {
	if version == "" {
		return nil
	}
	var parts []part
	for word := range strings.SplitSeq(dotted(version), ".") {
		parts = append(parts, partOf(word))
	}
	return append(parts, part{rank: rankEnd})
}

// dotted puts single dots between the parts. As in PHP, a stray character next to a number starts a word: "1 beta" has no beta in it.
func dotted(version string) string {
	out := []byte{version[0]}
	dot := func() {
		if out[len(out)-1] != '.' {
			out = append(out, '.')
		}
	}
	for i := 1; i < len(version); i++ {
		switch last, c := version[i-1], version[i]; {
		case c == '.', c == '-', c == '_', c == '+':
			dot()
		case isDigit(last) != isDigit(c):
			dot()
			out = append(out, c)
		case isDigit(c), 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z':
			out = append(out, c)
		default:
			dot()
		}
	}
	return string(out)
}

func partOf(word string) part {
	switch {
	case word != "" && isDigit(word[0]):
		number, _ := strconv.ParseInt(word, 10, 64) // too large a number is the largest, here as in PHP
		return part{rank: rankNumber, number: number}
	case strings.HasPrefix(word, "dev"):
		return part{rank: rankDev}
	case strings.HasPrefix(word, "a"):
		return part{rank: rankAlpha}
	case strings.HasPrefix(word, "b"):
		return part{rank: rankBeta}
	case strings.HasPrefix(word, "RC"), strings.HasPrefix(word, "rc"):
		return part{rank: rankCandidate}
	case strings.HasPrefix(word, "p"):
		return part{rank: rankPatch}
	}
	return part{rank: rankUnknown}
}

func isDigit(c byte) bool {
	return '0' <= c && c <= '9'
}
