package bench

import (
	"bufio"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"keybridge/test/testkit"
)

var importRows = flag.Int("rows", 100_000, "how many rows BenchmarkImport imports, before it imports ten times as many")

// BenchmarkImport runs the real binary on an empty database.
func BenchmarkImport(b *testing.B) {
	few, many := licenseFile(b, *importRows), licenseFile(b, 10**importRows)
	for name, open := range databases() {
		b.Run(name, func(b *testing.B) {
			short, shortPeak := timeImport(b, withCatalog(b, open(b)), *importRows, few)
			long, longPeak := timeImport(b, withCatalog(b, open(b)), 10**importRows, many)
			b.ReportMetric(short, "s")
			b.ReportMetric(shortPeak, "peak-MiB")
			b.ReportMetric(long/short, "tenfold/once")
			b.ReportMetric(longPeak, "tenfold-peak-MiB")
			b.ReportMetric(0, "ns/op")
		})
	}
}

func withCatalog(b *testing.B, env map[string]string) *testkit.Program {
	p := testkit.Install(b, env)
	if result := p.Run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")); result.Code != 0 {
		b.Fatal(result.Stderr)
	}
	return p
}

func timeImport(b *testing.B, p *testkit.Program, rows int, args ...string) (seconds, peakMiB float64) {
	command := exec.Command(testkit.Binary(b), append([]string{"import"}, args...)...) // Run would take it for hung
	command.Dir = p.Dir
	for name, value := range p.Env {
		command.Env = append(command.Env, name+"="+value)
	}
	start := time.Now()
	out, err := command.CombinedOutput()
	if err != nil || !strings.Contains(string(out), fmt.Sprintf("Imported %d licenses", rows)) {
		b.Fatalf("%v: %s", err, out)
	}
	return time.Since(start).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}

// licenseFile gives each row a customer, a site and an order of its own, in no order that would flatter an index.
func licenseFile(b *testing.B, rows int) string {
	file, err := os.Create(filepath.Join(b.TempDir(), "licenses.csv"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, "key,product,plan,email,name,expires_at,sites,woocommerce_order")
	for i := range rows {
		random := sha256.Sum256(fmt.Append(nil, i))
		fmt.Fprintf(out, "%x,acme-seo,business,%x@example.com,Customer %d,%d-%02d-%02dT12:00:00Z,%x.example.org,%d\n",
			random[:16], random[16:22], i, 2040+i%3, 1+i%12, 1+i%28, random[22:28], 1+i)
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}
