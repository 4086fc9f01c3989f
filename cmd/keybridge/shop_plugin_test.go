package main

import (
	"archive/zip"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestTheBinaryGivesTheShopPluginAsWordPressInstallsIt(t *testing.T) {
	p := testkit.Install(t, testdb.SQLite(t))
	succeeds(t, p.Run("shop-plugin"), "Wrote keybridge-shop.zip", "connect woocommerce")
	written, err := os.ReadFile(filepath.Join(p.Dir, "keybridge-shop.zip"))
	if err != nil {
		t.Fatal(err)
	}
	for _, zipped := range []string{string(written), p.Run("shop-plugin", "-").Stdout} {
		archive, err := zip.NewReader(strings.NewReader(zipped), int64(len(zipped)))
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"keybridge-shop.php", "src/Cart.php", "assets/copy.js"} {
			got, _ := fs.ReadFile(archive, "keybridge-shop/"+name)
			if want, err := os.ReadFile("../../sdk/woocommerce/" + name); err != nil || string(got) != string(want) {
				t.Errorf("%s differs in the zip: %v", name, err)
			}
		}
	}
	fails(t, p.Run("shop-plugin", "missing/plugin.zip"), "missing/plugin.zip")
}
