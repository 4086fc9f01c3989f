package testkit

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"testing"

	"keybridge/config"
)

// These tables have just the columns that an import reads. The recorded dumps hold the real ones against it.
const (
	wooKeys = `id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, order_id BIGINT UNSIGNED, product_id BIGINT UNSIGNED, user_id BIGINT UNSIGNED,
		license_key LONGTEXT NOT NULL, expires_at DATETIME, status TINYINT NOT NULL DEFAULT 2, created_at DATETIME`
	wooActivations = `id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, token LONGTEXT NOT NULL, license_id BIGINT UNSIGNED NOT NULL,
		label VARCHAR(255), user_agent TEXT, created_at DATETIME, deactivated_at DATETIME`
	wooCredentials = "id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, permissions VARCHAR(10) NOT NULL, consumer_key CHAR(64) NOT NULL, consumer_secret CHAR(43) NOT NULL"

	lmfwcTables = "CREATE TABLE wp_lmfwc_licenses (" + wooKeys + ", times_activated INT UNSIGNED, times_activated_max INT UNSIGNED);" +
		"CREATE TABLE wp_lmfwc_activations (" + wooActivations + "); CREATE TABLE wp_lmfwc_api_keys (" + wooCredentials + ");"
	dlmTables = "CREATE TABLE wp_dlm_licenses (" + wooKeys + ", activations_limit INT UNSIGNED);" +
		"CREATE TABLE wp_dlm_license_activations (" + wooActivations + "); CREATE TABLE wp_dlm_api_keys (" + wooCredentials + ", endpoints LONGTEXT);"
	apiManagerTables = `CREATE TABLE wp_wc_am_api_resource (api_resource_id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
		product_order_api_key VARCHAR(190) NOT NULL, master_api_key VARCHAR(60) NOT NULL, user_id BIGINT NOT NULL, order_id BIGINT NOT NULL, sub_id BIGINT NOT NULL,
		product_id BIGINT NOT NULL, parent_id BIGINT NOT NULL, variation_id BIGINT NOT NULL, product_title VARCHAR(190) NOT NULL,
		item_qty BIGINT NOT NULL DEFAULT 1, refund_qty BIGINT NOT NULL, activations_purchased_total BIGINT NOT NULL,
		active TINYINT NOT NULL DEFAULT 1, access_expires BIGINT UNSIGNED NOT NULL, access_granted BIGINT UNSIGNED NOT NULL);
		CREATE TABLE wp_wc_am_api_activation (activation_id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, api_resource_id BIGINT NOT NULL,
		instance VARCHAR(190) NOT NULL, object VARCHAR(190) NOT NULL, product_id VARCHAR(190) NOT NULL, activation_time BIGINT NOT NULL);
		CREATE TABLE wp_wc_am_associated_api_key (associated_api_key_id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
		associated_api_key VARCHAR(190) NOT NULL, api_resource_id BIGINT NOT NULL, KEY (api_resource_id));`

	wordPressTables = `CREATE TABLE wp_users (ID BIGINT UNSIGNED PRIMARY KEY, user_email VARCHAR(100) NOT NULL);
		CREATE TABLE wp_usermeta (user_id BIGINT UNSIGNED NOT NULL, meta_key VARCHAR(255), meta_value LONGTEXT, KEY (user_id));
		CREATE TABLE wp_options (option_name VARCHAR(191) PRIMARY KEY, option_value LONGTEXT NOT NULL);
		CREATE TABLE wp_posts (ID BIGINT UNSIGNED PRIMARY KEY, post_type VARCHAR(20) NOT NULL, post_status VARCHAR(20) NOT NULL, post_modified_gmt DATETIME NOT NULL);
		CREATE TABLE wp_postmeta (post_id BIGINT UNSIGNED NOT NULL, meta_key VARCHAR(255), meta_value LONGTEXT, KEY (post_id));
		CREATE TABLE wp_wc_orders (id BIGINT UNSIGNED PRIMARY KEY, status VARCHAR(20), billing_email VARCHAR(320), date_updated_gmt DATETIME);
		CREATE TABLE wp_wc_orders_meta (order_id BIGINT UNSIGNED, meta_key VARCHAR(255), meta_value TEXT, KEY (order_id));
		CREATE TABLE wp_wc_order_addresses (order_id BIGINT UNSIGNED NOT NULL, address_type VARCHAR(20), first_name TEXT, last_name TEXT, company TEXT, KEY (order_id));`

	defuseKey = "a throw-away key of 32 bytes ..."
)

// EmptyOldShop has the empty tables of a plugin and of WordPress, and the secret that Encrypt uses. A column that an insert leaves out is 0, empty or NULL.
func EmptyOldShop(t testing.TB, plugin config.Protocol) *OldShop {
	t.Helper()
	secrets, key := t.TempDir(), []byte("\xde\xf0\x00\x00"+defuseKey)
	sum := sha256.Sum256(key)
	if err := os.WriteFile(filepath.Join(secrets, "defuse.txt"), hex.AppendEncode(nil, append(key, sum[:]...)), 0o600); err != nil {
		t.Fatal(err)
	}
	own := map[config.Protocol]string{config.LMFWC: lmfwcTables, config.DLM: dlmTables, config.APIManager: apiManagerTables}[plugin]
	return NewOldShop(t, plugin, own+wordPressTables, secrets)
}

// Encrypt gives a key as LMFWC and DLM store it.
func Encrypt(key string) string {
	salt, iv, message := []byte(rand.Text() + rand.Text())[:32], []byte(rand.Text())[:aes.BlockSize], []byte(key)
	derive := func(purpose string) []byte {
		derived, _ := hkdf.Key(sha256.New, []byte(defuseKey), salt, "DefusePHP|V2|KeyFor"+purpose, 32)
		return derived
	}
	block, _ := aes.NewCipher(derive("Encryption"))
	cipher.NewCTR(block, iv).XORKeyStream(message, message)
	signed, mac := []byte("\xde\xf5\x02\x00"+string(salt)+string(iv)+string(message)), hmac.New(sha256.New, derive("Authentication"))
	mac.Write(signed)
	return hex.EncodeToString(mac.Sum(signed))
}
