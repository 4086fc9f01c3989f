package demo

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/url"
)

const (
	tourProduct = "acme-forms"
	tourPHP     = "8.2"
)

// sampleReleases has a last version that the tour's site cannot run.
var sampleReleases = []struct{ version, php, change string }{
	{"1.0.0", "7.4", "The first release."},
	{"1.1.0", "7.4", "Forms can have several pages."},
	{"2.0.0", "8.3", "A new form builder."},
}

func (t *Tour) publish(ctx context.Context) error {
	var changelog string
	for _, r := range sampleReleases {
		changelog = fmt.Sprintf("= %s =\n* %s\n\n%s", r.version, r.change, changelog)
		plugin, err := zipOf(map[string]string{
			tourProduct + ".php": fmt.Sprintf("<?php\n/*\n * Plugin Name: Acme Forms\n * Version: %s\n * Requires PHP: %s\n */\n", r.version, r.php),
			"readme.txt":         "=== Acme Forms ===\n\n== Changelog ==\n" + changelog,
		})
		if err != nil {
			return err
		}
		if _, err := t.send(ctx, http.MethodPost, "/admin/v1/products/"+tourProduct+"/releases", plugin, t.asAdmin()); err != nil {
			return err
		}
	}
	return nil
}

func zipOf(files map[string]string) ([]byte, error) {
	var zipped bytes.Buffer
	archive := zip.NewWriter(&zipped)
	for name, content := range files {
		file, err := archive.Create(tourProduct + "/" + name)
		if err != nil {
			return nil, err
		}
		_, _ = file.Write([]byte(content)) // into memory
	}
	err := archive.Close()
	return zipped.Bytes(), err
}

func (t *Tour) update(ctx context.Context) error {
	var offer struct{ Version, Package string }
	query := url.Values{"slug": {tourProduct}, "license_key": {t.key}, "site": {"example.com"}, "version": {"1.0.0"}, "php": {tourPHP}}
	if err := t.call(ctx, http.MethodGet, "/v1/wp/update-check?"+query.Encode(), nil, &offer); err != nil {
		return err
	}
	address, err := url.Parse(offer.Package)
	if err != nil {
		return err
	}
	plugin, err := t.send(ctx, http.MethodGet, address.Path, nil, http.Header{})
	if err != nil {
		return err
	}
	t.tell("You publish 1.1.0, and 2.0.0 for PHP 8.3. The site runs 1.0.0 on PHP "+tourPHP+", and asks for an update.",
		"It is offered %s, and downloads the zip: %d bytes", offer.Version, len(plugin))
	return nil
}
