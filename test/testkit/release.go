package testkit

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"slices"

	"keybridge/releases"
)

// Zip is the files of a release: their content by their paths.
type Zip map[string]string

// PluginZip is a sample plugin, with a readme whose changelog says "Changes of VERSION."
func PluginZip(slug, version string) Zip {
	return Zip{
		slug + "/" + slug + ".php": fmt.Sprintf(`<?php
/**
 * Plugin Name: Sample %s
 * Plugin URI: https://vendor.example/%[1]s
 * Author: Acme
 * Version: %s
 * Requires PHP: 7.4
 */
`, slug, version),
		slug + "/readme.txt": sampleReadme(slug, version),
	}
}

// ThemeZip is a sample theme, with the same readme as PluginZip.
func ThemeZip(slug, version string) Zip {
	return Zip{
		slug + "/style.css":  fmt.Sprintf("/*\nTheme Name: Sample %s\nVersion: %s\n*/\n", slug, version),
		slug + "/index.php":  "<?php\n",
		slug + "/readme.txt": sampleReadme(slug, version),
	}
}

func sampleReadme(slug, version string) string {
	return fmt.Sprintf(`=== Sample %s ===
Requires at least: 6.0
Tested up to: 6.8

== Description ==
A **sample**.

== Changelog ==
= %s =
* Changes of %[2]s.

= 0.0.1 =
* The beginning.
`, slug, version)
}

// With gives a copy in which a file is added or replaced.
func (z Zip) With(path, content string) Zip {
	changed := maps.Clone(z)
	changed[path] = content
	return changed
}

// Bytes gives the same zip at every call. Each of more may write further entries.
func (z Zip) Bytes(more ...func(*zip.Writer)) []byte {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for _, path := range slices.Sorted(maps.Keys(z)) {
		entry, err := w.Create(path)
		if err == nil {
			_, err = entry.Write([]byte(z[path]))
		}
		if err != nil {
			panic(err)
		}
	}
	for _, write := range more {
		write(w)
	}
	_ = w.Close() // into memory
	return data.Bytes()
}

// Publish publishes the sample plugin as a version of a product.
func (s *Server) Publish(product, version string) releases.Release {
	s.T.Helper()
	release, err := s.Releases.Publish(s.T.Context(), product, bytes.NewReader(PluginZip(product, version).Bytes()), releases.Options{})
	s.Must(err)
	return release.Release
}
