package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var needsNoQuotes = regexp.MustCompile(`^[\w.,:/@%+-]*$`)

// QuoteDotEnv spells a value so that Load reads it back exactly. Single quotes come first, since shells and Docker Compose agree on them.
func QuoteDotEnv(name, value string) (string, error) {
	if needsNoQuotes.MatchString(value) {
		return value, nil
	}
	if !utf8.ValidString(value) || strings.ContainsFunc(value, unicode.IsControl) {
		return "", fmt.Errorf("%s has a control character, or is not UTF-8; type it again", name)
	}
	for _, written := range []string{"'" + value + "'", `"` + value + `"`} {
		if read, _, err := dotEnvValue(name, written); err == nil && read == value {
			return written, nil
		}
	}
	return "", fmt.Errorf(`%s has a mix of quotes, $ and \ that .env cannot hold; leave one out, or percent-encode it in an address`, name)
}

// amendDotEnv gives variables new values on their own lines, and adds those that have none. All else stays.
func amendDotEnv(text string, changes map[string]string) (string, error) {
	var lines []string
	if text != "" {
		lines = strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	}
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		written, err := QuoteDotEnv(name, changes[name])
		if err != nil {
			return "", err
		}
		lines = assign(lines, name, written)
	}
	return strings.Join(lines, "\n") + "\n", nil
}

// assign changes the last line that sets the variable, which is the one that counts.
func assign(lines []string, name, written string) []string {
	for i, line := range slices.Backward(lines) {
		match := dotEnvAssignment.FindStringSubmatch(trimDotEnvLine(line))
		if match == nil || match[1] != name {
			continue
		}
		_, comment, _ := dotEnvValue(name, match[2]) // a line that cannot be read is mended
		if comment != "" && needsNoQuotes.MatchString(written) {
			written = "'" + written + "'" // or the comment could be part of a secret
		}
		start, _, _ := strings.Cut(line, "=")
		lines[i] = start + "=" + written + comment
		return lines
	}
	return append(lines, name+"="+written)
}

// WriteDotEnv changes variables in ./.env, and leaves the file to its owner alone. It is replaced whole or not at all.
func WriteDotEnv(changes map[string]string) error {
	path, _ := filepath.EvalSymlinks(dotEnv)
	path = cmp.Or(path, dotEnv)
	text, err := readText(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", dotEnv, err)
	}
	if err == nil && len(changes) == 0 {
		return os.Chmod(path, 0o600)
	}
	if text, err = amendDotEnv(text, changes); err != nil {
		return err
	}
	draft := draftOf(path)
	defer func() { _ = os.Remove(draft) }()
	if err = WriteNew(draft, text, 0o600); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", dotEnv, err)
	}
	syncFolder(filepath.Dir(path))
	return nil
}
