//go:build !linux && !darwin && !freebsd

package disk

// Free is not known on this system, where a full disk shows only when a write fails.
func Free(string) (bytes uint64, known bool) {
	return 0, false
}
