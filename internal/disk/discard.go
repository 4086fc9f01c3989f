package disk

import "os"

// Discard closes and removes a temporary file, unless it has been renamed.
func Discard(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
}
