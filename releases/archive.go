package releases

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"unicode"

	"keybridge/lifecycle/license"
)

// MaxZipBytes is the size of the largest release.
const MaxZipBytes = 256 << 20

const (
	maxUnpackedBytes = 1 << 30
	maxEntries       = 50_000
	maxPathBytes     = 1024
	// maxDirectoryBytes bounds the zip's list of entries, which is held in memory before it can be counted.
	maxDirectoryBytes = 16 << 20
)

// CheckSize refuses a zip that is too large. A caller that knows the size need not read it to learn that.
func CheckSize(bytes int64) error {
	if bytes > MaxZipBytes {
		return license.Refuse(CodeTooLarge, "The zip is over the limit of %d MiB.", MaxZipBytes>>20)
	}
	return nil
}

// archive is a zip's one folder.
type archive struct {
	entries []*zip.File
	folder  string
	files   map[string]*zip.File // by their paths within it
	names   []string             // those paths, sorted
}

// openArchive refuses a zip that WordPress could not unpack, or would not unpack into one folder.
func openArchive(ctx context.Context, file io.ReaderAt, size int64, slug string) (archive, error) {
	a, err := listArchive(file, size, slug)
	if err != nil {
		return a, err
	}
	// The sizes are only what the zip claims. Unpacking fails at the first byte past an entry's claim.
	for _, entry := range a.entries {
		if err := ctx.Err(); err != nil {
			return a, err
		}
		if err := unpack(entry, io.Discard, math.MaxInt64); err != nil {
			return a, err
		}
	}
	return a, nil
}

// listArchive is openArchive without unpacking anything.
func listArchive(file io.ReaderAt, size int64, slug string) (archive, error) {
	entries, err := readDirectory(file, size)
	if err != nil {
		return archive{}, err
	}
	var unpacked uint64
	for _, entry := range entries {
		if err := checkEntry(entry); err != nil {
			return archive{}, err
		}
		if entry.UncompressedSize64 > maxUnpackedBytes-unpacked {
			return archive{}, license.Refuse(CodeTooLarge, "The zip is over the limit of %d GiB unpacked.", maxUnpackedBytes>>30)
		}
		unpacked += entry.UncompressedSize64
	}
	folder, files, err := filesOf(entries, slug)
	return archive{entries: entries, folder: folder, files: files, names: slices.Sorted(maps.Keys(files))}, err
}

// find gives the first of the paths that the folder has, in any letter case, or nothing.
func (a archive) find(paths ...string) string {
	for _, wanted := range paths {
		if a.files[wanted] != nil {
			return wanted
		}
		if i := slices.IndexFunc(a.names, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
			return a.names[i]
		}
	}
	return ""
}

// read gives a whole file, if it fits the limit.
func (a archive) read(name string, limit int64) (content []byte, fits bool, err error) {
	if a.files[name].UncompressedSize64 > uint64(limit) {
		return nil, false, nil
	}
	var data bytes.Buffer
	err = unpack(a.files[name], &data, limit)
	return data.Bytes(), true, err
}

func readDirectory(file io.ReaderAt, size int64) ([]*zip.File, error) {
	rationed := &rationedReader{ReaderAt: file, left: maxDirectoryBytes}
	reader, err := zip.NewReader(rationed, size)
	switch {
	case rationed.left < 0, reader != nil && len(reader.File) > maxEntries:
		return nil, errTooMany()
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // checkEntry names such a path
		return nil, invalid("The file is no zip, or only part of one.")
	}
	rationed.left = math.MaxInt64
	return reader.File, nil
}

func errTooMany() error {
	return license.Refuse(CodeTooLarge, "The zip is over the limit of %d files and folders, or of %d MiB for their names.", maxEntries, maxDirectoryBytes>>20)
}

// rationedReader fails once it has been asked for more than so many bytes.
type rationedReader struct {
	io.ReaderAt
	left int64
}

func (r *rationedReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.left -= int64(len(p)); r.left < 0 {
		return 0, io.ErrShortBuffer
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func checkEntry(entry *zip.File) error {
	const encrypted = 1
	switch name := entry.Name; {
	case strings.Contains(name, `\`):
		return invalid("The path %.200q has a backslash, which most servers take for part of a file's name. Zip with a tool that writes slashes.", name)
	case strings.HasPrefix(name, "/"), strings.Contains(name, "../"), path.Base(name) == "..", strings.Index(name, ":") == 1:
		return invalid("The path %.200q leads out of the zip's folder.", name)
	case len(name) > maxPathBytes:
		return license.Refuse(CodeTooLarge, "The path that starts with %.100q is over the limit of %d bytes.", name, maxPathBytes)
	case name == "", strings.ContainsFunc(name, unicode.IsControl):
		return invalid("The path %.200q is empty or has a control character.", name)
	case entry.Mode()&fs.ModeSymlink != 0:
		return invalid("%.200q is a symbolic link, which WordPress does not unpack as one. Zip the file itself.", name)
	case entry.Flags&encrypted != 0:
		return invalid("%.200q is encrypted. Zip it without a password.", name)
	case entry.Method != zip.Store && entry.Method != zip.Deflate:
		return invalid("%.200q is compressed in a way that WordPress cannot always unpack. Zip it with Deflate.", name)
	}
	return nil
}

func filesOf(entries []*zip.File, slug string) (folder string, files map[string]*zip.File, err error) {
	files, folders := map[string]*zip.File{}, map[string]bool{}
	var tops []string
	for _, entry := range entries {
		name, isFolder := path.Clean(entry.Name), strings.HasSuffix(entry.Name, "/")
		if name == "." || strings.HasPrefix(entry.Name, "__MACOSX/") {
			continue
		}
		top, inner, _ := strings.Cut(name, "/")
		if !slices.Contains(tops, top) {
			tops = append(tops, top)
		}
		switch {
		case inner == "" && !isFolder:
			return "", nil, invalid("%.200q is at the top of the zip. Everything must be in one folder, named %s.", name, slug)
		case len(tops) > 1:
			return "", nil, invalid("The zip has several top folders, %.200q and %.200q. Everything must be in one, named %s.", tops[0], top, slug)
		case files[inner] != nil:
			return "", nil, errTwice(name)
		case isFolder:
			folders[inner] = true
		default:
			files[inner] = entry
		}
		for parent := path.Dir(inner); parent != "." && !folders[parent]; parent = path.Dir(parent) {
			folders[parent] = true
		}
		if len(files)+len(folders) > maxEntries { // a folder needs no entry of its own
			return "", nil, errTooMany()
		}
	}
	if len(tops) == 0 {
		return "", nil, invalid("The zip is empty.")
	}
	for name, entry := range files {
		if folders[name] {
			return "", nil, errTwice(entry.Name)
		}
	}
	return tops[0], files, nil
}

func errTwice(name string) error {
	return invalid("%.200q is in the zip twice.", name)
}

// unpack writes an entry's first bytes. If that is all of them, it checks their number and their checksum.
func unpack(entry *zip.File, to io.Writer, limit int64) error {
	content, err := entry.Open()
	if err == nil {
		defer func() { _ = content.Close() }()
		_, err = io.Copy(to, io.LimitReader(content, limit))
	}
	if _, isDisk := errors.AsType[*fs.PathError](err); err == nil || isDisk {
		return err
	}
	return invalid("The zip is damaged: %.200q does not have the size or checksum that the zip states.", entry.Name)
}
