// Package sdk holds the PHP that runs in WordPress: the client for vendors' plugins, and the plugin for their shop, which the binary hands out.
package sdk

import (
	"archive/zip"
	"bytes"
	"embed"
	"io/fs"
	"regexp"
	"strings"
	"time"
)

// ShopPlugin is the plugin's folder in WordPress, and the name of its zip.
const ShopPlugin = "keybridge-shop"

//go:embed woocommerce
var shopPlugin embed.FS

// ShopPluginVersion is the version in the plugin's header.
func ShopPluginVersion() string {
	header, _ := shopPlugin.ReadFile("woocommerce/" + ShopPlugin + ".php") // it is embedded
	return string(regexp.MustCompile(`Version: (\S+)`).FindSubmatch(header)[1])
}

// ShopPluginZip gives the plugin as WordPress installs it.
func ShopPluginZip() ([]byte, error) {
	var zipped bytes.Buffer
	archive := zip.NewWriter(&zipped)
	err := fs.WalkDir(shopPlugin, "woocommerce", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		header := &zip.FileHeader{Name: ShopPlugin + strings.TrimPrefix(name, "woocommerce"), Method: zip.Deflate, Modified: time.Now()}
		header.SetMode(0o644)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		source, _ := shopPlugin.ReadFile(name)
		_, err = file.Write(source)
		return err
	})
	if err == nil {
		err = archive.Close()
	}
	return zipped.Bytes(), err
}
