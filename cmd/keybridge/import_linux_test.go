package main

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

	"keybridge/internal/testdb"
	"keybridge/internal/testkit"
)

var importRows = flag.Int("rows", 100_000, "how many rows BenchmarkImport imports")

// BenchmarkImport runs the real binary on an empty database. docs/moving-in.md has the command and its figures.
func BenchmarkImport(b *testing.B) {
	databases := []struct {
		name string
		open func(testing.TB) map[string]string
	}{{"sqlite", testdb.SQLite}, {"mariadb", testdb.MariaDB}}
	for _, database := range databases {
		b.Run(database.name, func(b *testing.B) {
			file := manyLicenses(b, *importRows)
			var cpu, peak float64
			for b.Loop() {
				b.StopTimer()
				p := testkit.Install(b, database.open(b))
				if result := p.Run("catalog", "apply", testkit.Path("woocommerce", "catalog.yaml")); result.Code != 0 {
					b.Fatal(result.Stderr)
				}
				command := exec.Command(testkit.Binary(b), "import", file)
				command.Dir = p.Dir
				for name, value := range p.Env {
					command.Env = append(command.Env, name+"="+value)
				}
				b.StartTimer()

				out, err := command.CombinedOutput()
				if err != nil || !strings.Contains(string(out), fmt.Sprintf("Imported %d licenses", *importRows)) {
					b.Fatalf("%v: %s", err, out)
				}
				state := command.ProcessState
				cpu += (state.UserTime() + state.SystemTime()).Seconds()
				peak = max(peak, float64(state.SysUsage().(*syscall.Rusage).Maxrss)/1024)
			}
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/op")
			b.ReportMetric(cpu/float64(b.N), "cpu-s/op")
			b.ReportMetric(peak, "peak-MiB")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// manyLicenses gives each row a customer, a site and an order of its own, in no order that would flatter an index.
func manyLicenses(b *testing.B, rows int) string {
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
