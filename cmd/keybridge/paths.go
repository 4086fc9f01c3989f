package main

import (
	"os"
	"path/filepath"
)

// openInput opens the file that an argument names, where - is standard input. Call it before loadSettings.
func openInput(path string) (*os.File, error) {
	if path == "-" {
		return os.Stdin, nil
	}
	return os.Open(path)
}

// wholePath keeps an argument's meaning when loadSettings leaves the folder.
// Unlike filepath.Abs it does not tidy, which would turn a folder's name/ into a file's.
func wholePath(path string) (string, error) {
	if path == "" || path == "-" || filepath.IsAbs(path) {
		return path, nil
	}
	folder, err := os.Getwd()
	return folder + string(os.PathSeparator) + path, err
}
