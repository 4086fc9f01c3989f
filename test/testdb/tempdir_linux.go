package testdb

import (
	"os"
	"syscall"
)

// tempDir prefers memory, where DDL is many times faster. Containers often have too little of it.
func tempDir() (string, error) {
	const memory, room = "/dev/shm", 1 << 30
	var stat syscall.Statfs_t
	if syscall.Statfs(memory, &stat) == nil && stat.Bavail*uint64(stat.Bsize) >= room {
		if dir, err := os.MkdirTemp(memory, "keybridge-testdb-"); err == nil {
			return dir, nil
		}
	}
	return os.MkdirTemp("", "keybridge-testdb-")
}
