package bench

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

var backedUp = flag.Int("backed-up", 100_000, "how many licenses BenchmarkBackup moves, before it moves ten times as many")

// BenchmarkBackup takes one shop from SQLite to MariaDB and back, with the real binary.
func BenchmarkBackup(b *testing.B) {
	testkit.Binary(b) // a build that fails should not wait for the seeding
	once := map[string]float64{}
	for _, size := range []struct {
		name     string
		licenses int
	}{{"once", *backedUp}, {"tenfold", 10 * *backedUp}} {
		b.Run(size.name, func(b *testing.B) {
			s := testkit.New(b)
			s.Clock.Resume()
			seed(s, size.licenses, true)
			seedOrders(s)
			s.Must(s.Close())
			mariadb, archive := testdb.MariaDB(b), filepath.Join(b.TempDir(), "backup")
			for _, step := range []struct {
				name string
				env  map[string]string
				args []string
			}{
				{"backup-sqlite", s.Env, []string{"backup", archive}},
				{"restore-mariadb", mariadb, []string{"restore", archive}},
				{"backup-mariadb", mariadb, []string{"backup", "--overwrite", archive}},
				{"restore-sqlite", testdb.SQLite(b), []string{"restore", archive}},
			} {
				seconds, peak := measure(b, step.env, fmt.Sprintf(" %d licenses", size.licenses), step.args)
				b.ReportMetric(seconds, step.name+"-s")
				b.ReportMetric(peak, step.name+"-peak-MiB")
				if first, measured := once[step.name]; measured {
					b.ReportMetric(seconds/first, step.name+"-tenfold/once")
				}
				once[step.name] = seconds
			}
			info, err := os.Stat(archive)
			s.Must(err)
			b.ReportMetric(float64(info.Size())/(1<<20), "archive-MiB")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// measure reads the peak while the command runs. The one that Linux gives at its end is never below this process's, which has seeded the shop.
func measure(b *testing.B, env map[string]string, want string, args []string) (seconds, peakMiB float64) {
	var out bytes.Buffer
	command := exec.Command(testkit.Binary(b), args...) // a Program would take it for hung
	command.Dir, command.Stdout, command.Stderr = b.TempDir(), &out, &out
	for name, value := range env {
		command.Env = append(command.Env, name+"="+value)
	}
	start, ended := time.Now(), make(chan error)
	if err := command.Start(); err != nil {
		b.Fatal(err)
	}
	go func() { ended <- command.Wait() }()
	for {
		select {
		case err := <-ended:
			if err != nil || !strings.Contains(out.String(), want) {
				b.Fatalf("%v: %v: %s", args, err, &out)
			}
			return time.Since(start).Seconds(), peakMiB
		case <-time.After(50 * time.Millisecond):
			if status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid)); bytes.Contains(status, []byte("VmHWM")) {
				peakMiB = number(b, `VmHWM:\s+(\d+)`, string(status)) / 1024
			}
		}
	}
}
