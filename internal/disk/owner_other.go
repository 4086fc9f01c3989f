//go:build !unix

package disk

// Owner gives 0, since this system has no user ids.
func Owner(string) int {
	return 0
}
