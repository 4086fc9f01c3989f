//go:build unix

package disk

import (
	"os"
	"syscall"
)

// Owner gives the id of the user who owns a file or folder, or 0 if that cannot be told.
func Owner(path string) int {
	if info, err := os.Stat(path); err == nil {
		return int(info.Sys().(*syscall.Stat_t).Uid)
	}
	return 0
}
