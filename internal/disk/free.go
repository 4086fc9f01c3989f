//go:build linux || darwin || freebsd

package disk

import "syscall"

// Free gives the bytes that an ordinary user can still write to dir, and whether the system tells.
func Free(dir string) (bytes uint64, known bool) {
	var stat syscall.Statfs_t
	if syscall.Statfs(dir, &stat) != nil || stat.Blocks == 0 {
		return 0, false
	}
	return uint64(max(stat.Bavail, 0)) * uint64(stat.Bsize), true //nolint:unconvert // the types differ between systems
}
