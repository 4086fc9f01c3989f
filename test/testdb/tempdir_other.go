//go:build !linux

package testdb

import "os"

func tempDir() (string, error) {
	return os.MkdirTemp("", "keybridge-testdb-")
}
