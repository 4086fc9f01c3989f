package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// maxSettingsBytes bounds .env and the files that hold secrets.
const maxSettingsBytes = 1 << 20

var errNotText = errors.New("the file is not text in a known encoding; save it as UTF-8")

const mixedEncoding = "the file mixes encodings, or is in an unknown code page; save it as UTF-8"

// encodingError marks the first line that cannot be decoded with confidence.
type encodingError struct{ line int }

func (e *encodingError) Error() string { return fmt.Sprintf("line %d: %s", e.line, mixedEncoding) }

// decodeText reads a file as editors save it, and returns it with "\n" line ends.
func decodeText(data []byte) (string, error) {
	enc := encodingOf(data)
	decoded, err := enc.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(decoded, 0) >= 0 {
		return "", errNotText
	}
	// Decoders put U+FFFD in place of what they cannot read, which would change a name or a secret unseen.
	if !utf8.Valid(data) && bytes.ContainsRune(decoded, utf8.RuneError) {
		return "", errNotText
	}
	if enc == charmap.Windows1252 {
		if at := notWestern(data); at >= 0 {
			return "", &encodingError{line: lineAt(unixLines(string(data[:at])), at)}
		}
	}
	return unixLines(strings.TrimLeft(string(decoded), "\ufeff")), nil
}

func unixLines(text string) string {
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(text[:min(offset, len(text))], "\n")
}

// notWestern returns the offset of a sign that data is not Windows-1252, or -1. Any bytes decode as that,
// but Western text hardly ever forms UTF-8 by chance, or has runs of high bytes as Cyrillic and Chinese do.
func notWestern(data []byte) int {
	const longestRun = 3
	run := 0
	for i, b := range data {
		if run++; b < utf8.RuneSelf {
			run = 0
		}
		if _, size := utf8.DecodeRune(data[i:]); size > 1 || run > longestRun {
			return i
		}
	}
	return -1
}

// encodingOf goes by the byte-order mark. UTF-16 without one shows in the zero byte of an ASCII first character.
func encodingOf(data []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) > 1 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) > 1 && data[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\ufeff")), utf8.Valid(data):
		return unicode.UTF8
	}
	return charmap.Windows1252
}

// readText reads a small text file. Its errors leave out the path, which may be a secret in the wrong variable.
func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", unreadable(err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxSettingsBytes+1))
	if err != nil {
		return "", unreadable(err)
	}
	if len(data) > maxSettingsBytes {
		return "", errors.New("the file is larger than 1 MiB; check that it is the right one")
	}
	return decodeText(data)
}

func unreadable(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("the file cannot be read (%w); check its path and permissions", err)
}
