package config

import (
	"bufio"
	"bytes"
	"cmp"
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
	"golang.org/x/text/transform"
)

// maxSettingsBytes bounds .env and the files that hold secrets.
const maxSettingsBytes = 1 << 20

const byteOrderMark = "\ufeff"

var errNotText = errors.New("the file is not text in a known encoding; save it as UTF-8")

const mixedEncoding = "the file mixes encodings, or is in an unknown code page; save it as UTF-8"

// encodingError marks the first line that cannot be decoded with confidence.
type encodingError struct{ line int }

func (e *encodingError) Error() string { return fmt.Sprintf("line %d: %s", e.line, mixedEncoding) }

// DecodeText reads a file as editors save it, and returns it with "\n" line ends.
func DecodeText(data []byte) (string, error) {
	enc, err := EncodingOf(bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(TextReader(bytes.NewReader(data), enc))
	return string(text), err
}

// EncodingOf reads a file to its end, and gives the encoding in which all of it is text.
func EncodingOf(file io.Reader) (encoding.Encoding, error) {
	in := bufio.NewReader(file)
	head, err := in.Peek(3)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	// UTF-16 without a byte-order mark shows in the zero byte of an ASCII first character.
	enc := encoding.Nop
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}), len(head) > 1 && head[1] == 0:
		enc = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}), len(head) > 1 && head[0] == 0:
		enc = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	marked := string(head) == byteOrderMark
	found, err := survey(bufio.NewReader(TextReader(in, enc)))
	switch {
	case err != nil:
		return nil, err
	// A decoder puts U+FFFD in place of what it cannot read, which would change a name or a secret unseen.
	case enc != encoding.Nop && found.replaced > 0:
		return nil, errNotText
	case found.notUTF8 == 0:
		return enc, nil
	case marked, found.multibyte > 0:
		return nil, &encodingError{line: max(found.notUTF8, found.multibyte)}
	case found.notWestern > 0:
		return nil, &encodingError{line: found.notWestern}
	}
	return charmap.Windows1252, nil
}

// signs holds the first line on which each sign of an encoding was seen, or 0.
type signs struct{ multibyte, replaced, notUTF8, notWestern int }

// survey looks for what tells UTF-8 from Windows-1252, and that from other code pages:
// Western text hardly ever forms UTF-8 by chance, or has runs of high bytes as Cyrillic and Chinese do.
func survey(in *bufio.Reader) (found signs, err error) {
	const longestRun = 3
	for line, run := 1, 0; ; {
		r, size, err := in.ReadRune()
		switch {
		case errors.Is(err, io.EOF):
			return found, nil
		case err != nil:
			return found, err
		case r == 0:
			return found, errNotText
		case r == '\n':
			line, run = line+1, 0
		case r < utf8.RuneSelf:
			run = 0
		case size > 1:
			found.multibyte = cmp.Or(found.multibyte, line)
			if r == utf8.RuneError {
				found.replaced = cmp.Or(found.replaced, line)
			}
		default:
			_ = in.UnreadRune() // to read it again as the byte that it is
			b, _ := in.ReadByte()
			found.notUTF8 = cmp.Or(found.notUTF8, line)
			if run++; run > longestRun || charmap.Windows1252.DecodeByte(b) == utf8.RuneError {
				found.notWestern = cmp.Or(found.notWestern, line)
			}
		}
	}
}

// TextReader gives a file in the encoding that EncodingOf found as UTF-8, with "\n" line ends and no byte-order mark.
func TextReader(file io.Reader, enc encoding.Encoding) io.Reader {
	return transform.NewReader(file, transform.Chain(enc.NewDecoder(), &plainLines{}))
}

// plainLines drops the byte-order marks at the start, and makes all line ends one.
type plainLines struct{ begun bool }

func (p *plainLines) Reset() { p.begun = false }

func (p *plainLines) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		rest := src[read:]
		switch {
		case !atEOF && len(rest) < 3:
			return written, read, transform.ErrShortSrc
		case !p.begun && bytes.HasPrefix(rest, []byte(byteOrderMark)):
			read += len(byteOrderMark)
			continue
		case written == len(dst):
			return written, read, transform.ErrShortDst
		case rest[0] != '\r':
			dst[written], read = rest[0], read+1
		case bytes.HasPrefix(rest, []byte("\r\r\n")):
			dst[written], read = '\n', read+3
		case bytes.HasPrefix(rest, []byte("\r\n")):
			dst[written], read = '\n', read+2
		default:
			dst[written], read = '\n', read+1
		}
		p.begun, written = true, written+1
	}
	return written, read, nil
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(text[:min(offset, len(text))], "\n")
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
	return DecodeText(data)
}

func unreadable(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("the file cannot be read (%w); check its path and permissions", err)
}
