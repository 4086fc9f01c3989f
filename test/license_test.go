package test

import (
	"os"
	"testing"
)

// Both folders are shipped on their own, and neither a zip nor an embedded folder can hold a link.
func TestThePHPClientAndTheShopPluginCarryTheLicense(t *testing.T) {
	want, err := os.ReadFile("../LICENSE")
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"../sdk/php/LICENSE", "../sdk/woocommerce/LICENSE"} {
		if got, err := os.ReadFile(path); string(got) != string(want) {
			t.Errorf("%s differs from LICENSE: %v", path, err)
		}
	}
}
