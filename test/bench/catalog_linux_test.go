package bench

import (
	"fmt"
	"net/http"
	"os"
	"runtime/debug"
	"sort"
	"strings"
	"testing"

	"keybridge/config"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// BenchmarkCatalogMemory parses the largest catalog of each shape in this process, and has a real server apply it.
func BenchmarkCatalogMemory(b *testing.B) {
	for name, shape := range map[string]func(int) string{
		"flow-list": oneFlowList, "block-list": oneBlockList, "json": oneJSONList, "repeats": repeats,
		"products": manyProducts, "block-products": manyBlockProducts, "plans": manyPlans, "aliases": manyAliases, "features": manyFeatures,
	} {
		b.Run(name, func(b *testing.B) {
			text := largest(shape)
			forgetPeak(b)
			if _, err := config.ParseCatalog([]byte(text)); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(peakMiB(b, os.Getpid()), "parsed-MiB")

			server := testkit.Install(b, testkit.WithSettings(testdb.SQLite(b))).Serve()
			defer server.Stop()
			server.HTTP.Admin(http.MethodPut, "/catalog", text).Want(http.StatusOK)
			b.ReportMetric(peakMiB(b, server.PID()), "applied-MiB")
			b.ReportMetric(0, "ns/op")
		})
	}
}

func forgetPeak(b *testing.B) {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		b.Fatal(err)
	}
}

// largest is within a thousandth of the limit.
func largest(shape func(int) string) string {
	tooMany := 1000
	for len(shape(tooMany)) <= config.MaxCatalogBytes {
		tooMany *= 2
	}
	step := tooMany / 2000
	return shape(step * (sort.Search(2001, func(n int) bool { return len(shape(n*step)) > config.MaxCatalogBytes }) - 1))
}

// numbered repeats a format for the numbers from 1 up.
func numbered(count int, format string) string {
	var text strings.Builder
	for n := 1; n <= count; n++ {
		fmt.Fprintf(&text, format, n)
	}
	return text.String()
}

const onePlan = "products:\n- slug: a\n  plans:\n  - "

func oneFlowList(items int) string {
	return onePlan + "{slug: a, seats: 1, term: 1y, woocommerce: [" + numbered(items, "%d,") + "]}\n"
}

func oneBlockList(items int) string {
	return "ignore:\n woocommerce:\n" + numbered(items, " - %d\n")
}

func oneJSONList(items int) string {
	return `{"ignore":{"stripe":[` + numbered(items, `"%x",`) + `"last"]}}`
}

func repeats(items int) string {
	return "ignore: {woocommerce: [" + strings.Repeat("1,", items) + "]}"
}

func manyProducts(items int) string {
	return "products: [" + numbered(items, "{slug: p%d,plans: [{slug: a,seats: 1,term: 1y,woocommerce: [%[1]d]}]},") + "]"
}

func manyBlockProducts(items int) string {
	return "products:\n" + numbered(items, "- slug: p%d\n  plans:\n  - slug: a\n    seats: 1\n    term: 1y\n")
}

func manyPlans(items int) string {
	return "products:\n- slug: a\n  plans:\n" + numbered(items, "  - {slug: p%d,seats: 1,term: 1y,woocommerce: [%[1]d]}\n")
}

func manyAliases(items int) string {
	return onePlan + "&a {slug: a, seats: 1, term: 1y}\n" + numbered(items, "  - {<<: *a,slug: p%d}\n")
}

func manyFeatures(items int) string {
	features := strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ", ""), ",")
	return "products:\n- slug: a\n  plans:\n" + numbered(items, "  - {slug: p%d,seats: 1,term: 1y,features: ["+features+"]}\n")
}
