package config

import (
	"cmp"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/caarlos0/env/v11"
)

// testPrefix starts the variables that steer the project's own tests.
const testPrefix = prefix + "TEST_"

// Unread is a variable that looks like a setting and is none. It leaves out the value, which may be a secret.
type Unread struct {
	Name, Nearest string
}

// String names the mistake and its remedy.
func (u Unread) String() string {
	return u.Name + " is not a setting, so it has no effect. The nearest is " + u.Nearest + ". Rename or remove it."
}

// FindUnread looks where Load does. It works when Load fails, because a mistyped name may be why.
func FindUnread() []Unread {
	environ := env.ToMap(os.Environ())
	file, _ := readDotEnv(dotEnv) // Load reports a file that cannot be read
	for name, value := range file {
		environ[name] = cmp.Or(environ[name], value)
	}
	return unreadAmong(environ)
}

func unreadAmong(environ map[string]string) []Unread {
	var unread []Unread
	known := settingNames()
	for _, name := range slices.Sorted(maps.Keys(environ)) {
		written, looksOurs := strings.CutPrefix(strings.ToUpper(name), prefix)
		isUnset := strings.TrimSpace(environ[name]) == ""
		if !looksOurs || isUnset || strings.HasPrefix(name, testPrefix) || slices.Contains(known, name) {
			continue
		}
		nearest := slices.MaxFunc(known, func(a, b string) int {
			return cmp.Compare(likeness(written, a[len(prefix):]), likeness(written, b[len(prefix):]))
		})
		unread = append(unread, Unread{Name: name, Nearest: nearest})
	}
	return unread
}

func settingNames() (names []string) {
	for field := range reflect.TypeFor[variables]().Fields() {
		name := prefix + field.Tag.Get("env")
		if names = append(names, name); isSecret(name) {
			names = append(names, name+fileSuffix)
		}
	}
	return names
}

// likeness rates two names from 0 to 1. Letters alone would take DB_URL for URL, so their words are compared too.
func likeness(a, b string) float64 {
	wordsA, wordsB := strings.Split(a, "_"), strings.Split(b, "_")
	byWords := (matchedWords(wordsA, wordsB) + matchedWords(wordsB, wordsA)) / float64(len(wordsA)+len(wordsB))
	return max(byWords, sameLetters(strings.Join(wordsA, ""), strings.Join(wordsB, "")))
}

// matchedWords adds up how well each word is found among the others.
func matchedWords(words, others []string) (sum float64) {
	const abbreviated = 0.8
	for _, word := range words {
		best := 0.0
		for _, other := range others {
			if best = max(best, sameLetters(word, other)); abbreviates(word, other) || abbreviates(other, word) {
				best = max(best, abbreviated)
			}
		}
		sum += best
	}
	return sum
}

func sameLetters(a, b string) float64 {
	return 1 - float64(levenshtein.ComputeDistance(a, b))/float64(max(len(a), len(b), 1))
}

// abbreviates reports whether short is long with letters left out after the first, as DB is DATABASE.
func abbreviates(short, long string) bool {
	return len(short) > 1 && strings.HasPrefix(long, short[:1]) && levenshtein.ComputeDistance(short, long) == len(long)-len(short)
}
