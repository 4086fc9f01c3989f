//go:build !linux

package main

// joinService has nothing to do where there is no Debian package.
func joinService() error { return nil }
