package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"keybridge/test/testkit"
)

// releasedCommit is the build that this one is compared with, unless KEYBRIDGE_TEST_RELEASED names a binary.
const releasedCommit = "e27ae8e"

// releasedBinary gives the path of the released build, or the reason why this checkout cannot make one.
func releasedBinary(b *testing.B) (string, error) {
	if path := os.Getenv("KEYBRIDGE_TEST_RELEASED"); path != "" {
		return filepath.Abs(path)
	}
	dir := b.TempDir()
	export := exec.Command("git", "archive", "--output", filepath.Join(dir, "source.tar"), releasedCommit)
	export.Dir = testkit.Path("..", "..")
	if out, err := export.CombinedOutput(); err != nil {
		return "", fmt.Errorf("git cannot give commit %s, and KEYBRIDGE_TEST_RELEASED names no binary: %w: %s", releasedCommit, err, out)
	}
	for _, cmd := range []*exec.Cmd{
		exec.Command("tar", "-xf", "source.tar"),
		exec.Command("go", "build", "-buildvcs=false", "-o", "released", "./cmd/keybridge"),
	} {
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0")
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("build the released commit: %v\n%s", err, out)
		}
	}
	return filepath.Join(dir, "released"), nil
}
