package bench

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"keybridge/config"
	"keybridge/test/testkit"
)

// BenchmarkMove runs the real binary on a plugin's tables, and then again on the same.
func BenchmarkMove(b *testing.B) {
	for _, plugin := range []config.Protocol{config.LMFWC, config.APIManager} {
		shop := filledOldShop(b, plugin, *importRows)
		args := []string{"--from", string(plugin), "--tables", shop.Tables.String(), "--secrets", shop.Secrets, "--database-url", shop.URL}
		for name, open := range databases() {
			b.Run(string(plugin)+"/"+name, func(b *testing.B) {
				p := withCatalog(b, open(b))
				first, peak := timeImport(b, p, *importRows, args...)
				again, _ := timeImport(b, p, 0, args...)
				b.ReportMetric(first, "s")
				b.ReportMetric(peak, "peak-MiB")
				b.ReportMetric(again, "again-s")
				b.ReportMetric(0, "ns/op")
			})
		}
	}
}

// filledOldShop gives each key a user and an order of its own, and one or two sites.
func filledOldShop(b *testing.B, plugin config.Protocol, keys int) *testkit.OldShop {
	shop := testkit.EmptyOldShop(b, plugin)
	rows := map[string][]string{}
	add := func(into, format string, args ...any) { rows[into] = append(rows[into], fmt.Sprintf(format, args...)) }
	for id := 1; id <= keys; id++ {
		random := sha256.Sum256(fmt.Append(nil, id))
		add("wp_users", "(%d, '%x@example.com')", id, random[16:22])
		add("wp_usermeta", "(%d, 'first_name', 'Customer'), (%[1]d, 'last_name', '%[1]d')", id)
		if plugin == config.LMFWC {
			add("wp_lmfwc_licenses (id, order_id, user_id, product_id, license_key, expires_at, times_activated_max)",
				"(%d, %[1]d, %[1]d, 16, '%s', '2040-01-01', 5)", id, testkit.Encrypt(fmt.Sprintf("%x", random[:16])))
		} else {
			add("wp_wc_am_api_resource (api_resource_id, order_id, user_id, product_id, product_order_api_key, master_api_key, access_expires, activations_purchased_total)",
				"(%d, %[1]d, %[1]d, 16, '%x', '%x', 2208988800, 5)", id, random[:20], random[12:])
		}
		for site := range 1 + id%2 {
			token := sha256.Sum256(fmt.Append(nil, id, " ", site))
			if plugin == config.LMFWC {
				add("wp_lmfwc_activations (license_id, token, user_agent)", "(%d, '%x', 'WordPress/6.8; https://%x.example.org')", id, token[:20], token[20:26])
			} else {
				add("wp_wc_am_api_activation (api_resource_id, instance, object, product_id)", "(%d, '%x', '%x.example.org', '16')", id, token[:6], token[20:26])
			}
		}
		if id%2000 == 0 || id == keys {
			for into, values := range rows {
				shop.Exec("INSERT INTO " + into + " VALUES " + strings.Join(values, ","))
			}
			clear(rows)
		}
	}
	return shop
}
