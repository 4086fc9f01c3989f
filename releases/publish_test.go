package releases_test

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"keybridge/lifecycle/license"
	"keybridge/releases"
	"keybridge/test/testkit"
)

// raw writes an entry exactly as described.
func raw(header zip.FileHeader, content []byte) func(*zip.Writer) {
	return func(w *zip.Writer) {
		header.CompressedSize64 = uint64(len(content))
		entry, _ := w.CreateRaw(&header)
		_, _ = entry.Write(content)
	}
}

func many(count int, prefix string) func(*zip.Writer) {
	return func(w *zip.Writer) {
		for i := range count {
			raw(zip.FileHeader{Name: prefix + strconv.Itoa(i)}, nil)(w)
		}
	}
}

func TestAZipThatWouldNotInstallIsRefusedWithTheReason(t *testing.T) {
	good := testkit.PluginZip(seo, "1.0")
	header := func(text string) []byte { return good.With(mainFile, text).Bytes() }
	link := zip.FileHeader{Name: "acme-seo/link"}
	link.SetMode(fs.ModeSymlink | 0o777)
	var zeros bytes.Buffer
	deflater, _ := flate.NewWriter(&zeros, flate.BestSpeed)
	_, _ = deflater.Write(make([]byte, 8<<20))
	_ = deflater.Close()
	huge := func(name string, size uint64) func(*zip.Writer) {
		return raw(zip.FileHeader{Name: "acme-seo/" + name, Method: zip.Deflate, UncompressedSize64: size}, zeros.Bytes())
	}
	deep := testkit.Zip{}
	for i := range 200 {
		deep[fmt.Sprintf("acme-seo/%d/%sb", i, strings.Repeat("a/", 300))] = ""
	}

	s := shop(t)
	for name, c := range map[string]struct {
		product string
		zip     []byte
		words   string
	}{
		"nothing":                 {seo, nil, "no zip"},
		"text":                    {seo, []byte("<html>"), "no zip"},
		"half a zip":              {seo, good.Bytes()[:300], "no zip"},
		"no files":                {seo, testkit.Zip{}.Bytes(), "empty"},
		"a folder with a version": {seo, testkit.PluginZip("acme-seo-1.0", "1.0").Bytes(), `"acme-seo-1.0". It must be acme-seo`},
		"two folders":             {seo, good.With("docs/a.txt", "").Bytes(), "several top folders"},
		"no folder":               {seo, testkit.Zip{"acme-seo.php": good[mainFile]}.Bytes(), "at the top"},
		"a file beside it":        {seo, good.With(".DS_Store", "").Bytes(), `".DS_Store" is at the top`},
		"a way up":                {seo, good.With("acme-seo/../../wp-config.php", "").Bytes(), "leads out"},
		"a way up from __MACOSX":  {seo, good.With("__MACOSX/../x.php", "").Bytes(), "leads out"},
		"a parent":                {seo, good.With("acme-seo/..", "").Bytes(), "leads out"},
		"an absolute path":        {seo, good.With("/acme-seo/x.php", "").Bytes(), "leads out"},
		"a drive":                 {seo, good.With("C:/x.php", "").Bytes(), "leads out"},
		"backslashes":             {seo, good.With(`acme-seo\x.php`, "").Bytes(), "backslash"},
		"a zero byte":             {seo, good.With("acme-seo/x.php\x00.txt", "").Bytes(), "control character"},
		"a symlink":               {seo, good.Bytes(raw(link, nil)), "symbolic link"},
		"a name twice":            {seo, good.Bytes(raw(zip.FileHeader{Name: mainFile}, nil)), "twice"},
		"a name twice, disguised": {seo, good.With("acme-seo/.//readme.txt", "").Bytes(), "twice"},
		"a file and a folder":     {seo, good.With(readme+"/a/b", "").Bytes(), "twice"},
		"a password":              {seo, good.Bytes(raw(zip.FileHeader{Name: "acme-seo/x", Flags: 1}, nil)), "password"},
		"bzip2":                   {seo, good.Bytes(raw(zip.FileHeader{Name: "acme-seo/x", Method: 12}, nil)), "Deflate"},
		"a wrong checksum":        {seo, good.Bytes(raw(zip.FileHeader{Name: "acme-seo/x", UncompressedSize64: 1, CRC32: 1}, []byte("x"))), "damaged"},
		"more than it claims":     {seo, good.Bytes(huge("x", 100)), "damaged"},
		"no header":               {seo, header("<?php\n"), "no plugin"},
		"a header past 8 KiB":     {seo, header(strings.Repeat("\n", 8<<10) + good[mainFile]), "first 8 KiB"},
		"a header a folder down":  {seo, testkit.Zip{"acme-seo/src/a.php": good[mainFile]}.Bytes(), "directly in acme-seo/"},
		"a header in UTF-16":      {seo, header("\xff\xfe" + strings.Join(strings.Split(good[mainFile], ""), "\x00") + "\x00"), "as UTF-8"},
		"no version":              {seo, header("<?php // x\n// Plugin Name: A\n// Version:\n"), "no Version"},
		"a placeholder":           {seo, testkit.PluginZip(seo, "{{version}}").Bytes(), `"{{version}}"`},
		"a long version":          {seo, testkit.PluginZip(seo, strings.Repeat("1", 65)).Bytes(), "64 characters"},
		"an unknown code page":    {seo, good.With(readme, "a\n\xcf\xf0\xe8\xe2\xe5\xf2").Bytes(), "readme.txt cannot be read: line 2"},
		"a theme for a plugin":    {seo, testkit.ThemeZip(seo, "1.0").Bytes(), "holds a theme"},
		"a plugin for a theme":    {theme, testkit.PluginZip(theme, "1.0").Bytes(), "holds a plugin"},
		"no theme header":         {theme, testkit.Zip{"acme-theme/style.css": "a {}"}.Bytes(), "no theme"},
		"no template":             {theme, testkit.Zip{"acme-theme/style.css": "Theme Name: A\nVersion: 1"}.Bytes(), "index.php"},
		"a bundle":                {"acme-bundle", testkit.PluginZip("acme-bundle", "1.0").Bytes(), "is a bundle"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := publish(s, c.product, c.zip)
			wantRefusal(t, err, license.CodeInvalidRequest, c.words)
		})
	}
	for name, c := range map[string]struct {
		zip   []byte
		words string
	}{
		"too much unpacked":   {good.Bytes(huge("a", 600<<20), huge("b", 600<<20)), "1 GiB"},
		"sizes that overflow": {good.Bytes(huge("a", 1<<64-10)), "1 GiB"},
		"too many files":      {good.Bytes(many(50_000, "acme-seo/")), "50000 files"},
		"endless names":       {good.Bytes(many(300, "acme-seo/"+strings.Repeat("x", 60_000))), "16 MiB"},
		"an endless path":     {good.With("acme-seo/"+strings.Repeat("a/", 600)+"b", "").Bytes(), "1024 bytes"},
		"too many folders":    {deep.Bytes(), "50000 files and folders"},
		"an endless readme":   {good.With(readme, strings.Repeat("x", 1<<20+1)).Bytes(), "1 MiB"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := publish(s, seo, c.zip)
			wantRefusal(t, err, releases.CodeTooLarge, c.words)
		})
	}
	_, err := s.Releases.Publish(t.Context(), seo, endless{}, releases.Options{})
	wantRefusal(t, err, releases.CodeTooLarge, "256 MiB")
	if left := storedFiles(s); len(left) > 0 {
		t.Errorf("refusals left %v", left)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestZipsAsVendorsMakeThemArePublished(t *testing.T) {
	s := shop(t)
	for version, c := range map[string]struct {
		product string
		zip     testkit.Zip
	}{
		"1": {seo, testkit.PluginZip(seo, "1").With("__MACOSX/acme-seo/._a.php", "").With("acme-seo/", "").With("acme-seo/empty/", "")},
		"2": {seo, testkit.Zip{"./": "", "./acme-seo/acme-seo.php": "<?php /* Plugin Name: A */\n# version: 2 ?>"}},
		"3": {seo, testkit.PluginZip(seo, "3").With("acme-seo/a-loader.php", "Plugin Name: Loader\nVersion: 0.1")},
		"4": {seo, testkit.PluginZip(seo, "4").With("acme-seo/style.css", "Theme Name: A\nVersion: 0.1").With("acme-seo/a..b/größe.txt", "")},
		"5": {theme, testkit.ThemeZip(theme, "5")},
		"6": {theme, testkit.Zip{"acme-theme/style.css": "Theme Name: Child\rTemplate: parent\rVersion: 6\r"}},
		"8": {"acme-cache", testkit.Zip{"Acme-Cache/plugin.php": "Plugin Name: A\nVersion: 8"}},
		"7": {theme, testkit.Zip{"acme-theme/style.css": "/*\r\nTheme Name: Blocks\r\nVersion: 7*/", "acme-theme/templates/index.html": ""}},
	} {
		if release, err := publish(s, c.product, c.zip.Bytes()); err != nil || release.Version != version {
			t.Errorf("%s: got %q, %v", version, release.Version, err)
		}
	}
}

func TestAVersionWithAPreReleaseWordIsABeta(t *testing.T) {
	s := shop(t)
	for version, beta := range map[string]bool{
		"1.0": false, "1.1-pl1": false, "1.2+build5": false, "2.0-dev": true, "2.1-ALPHA": true, "2.2Beta3": true, "2.3 beta 1": true, "2.4-RC1": true, "2.5rc2": true,
		"3.0-pre": true, "3.1-Preview2": true, "3.2.pre-release": true, "3.3-nightly.20260701": true, "3.4.0next": true, "3.5-canary": true, "3.6-SNAPSHOT": true,
		"3.7-nightlybuild": true, "3.8-prebuild": true, "4.0-premium": false, "4.1-express": false, "4.2-nextgen": false,
	} {
		if release := s.Publish(seo, version); release.Beta != beta {
			t.Errorf("%s is on the %s channel", version, release.Channel())
		}
	}
}

func TestAVersionKeepsItsContent(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		first := s.Publish(seo, "1.2-beta2")
		s.Must(os.Remove(storedFiles(s)[0]))
		if again := s.Publish(seo, "1.2-beta2"); again.ID != first.ID || len(storedFiles(s)) != 1 {
			t.Errorf("the same zip made release %d of %d, and the files are %v", again.ID, first.ID, storedFiles(s))
		}
		_, err := publish(s, seo, testkit.PluginZip(seo, "1.2-beta2").With("acme-seo/fix.php", "").Bytes())
		wantRefusal(t, err, license.CodeConflict, "1.2-beta2 already exists")
		_, err = publish(s, seo, testkit.PluginZip(seo, "1.02b.2").Bytes())
		wantRefusal(t, err, license.CodeConflict, "the same as 1.2-beta2")
		s.Publish(seo, "1.2.0-beta2")
		s.Publish("acme-cache", "1.2-beta2")
	})
}

func TestOfUploadsThatRaceForAVersionOneWins(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		zips, errs := make([][]byte, 8), make([]error, 8)
		var uploads sync.WaitGroup
		for i := range zips { // four spellings of one version, each sent twice
			zips[i] = testkit.PluginZip(seo, fmt.Sprintf("1.%0*d", 1+i/2, 2)).Bytes()
			uploads.Go(func() { _, errs[i] = publish(s, seo, zips[i]) })
		}
		uploads.Wait()
		served := s.Request("GET", portalLink(s), nil).Want(200).Body
		for i, err := range errs {
			if !bytes.Equal(zips[i], served) {
				wantRefusal(t, err, license.CodeConflict, "other content")
			} else if err != nil {
				t.Errorf("the winner was told %v", err)
			}
		}
		if files := storedFiles(s); len(files) != 1 {
			t.Errorf("the files are %v", files)
		}
	})
}
