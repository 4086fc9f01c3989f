// Package disk tells how much space a folder has left and whose it is, and removes temporary files.
package disk
