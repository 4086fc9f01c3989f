// Package disk tells how much space a folder has left.
package disk
