package main

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// test/package.sh tries the change of user, which needs root and the installed package.
func TestAFolderWithoutAnInstallationOfItsOwnMeansTheService(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "KEYBRIDGE_") {
			t.Setenv(name, "")
		}
	}
	for name, c := range map[string]struct {
		folder, file, variable string
		want                   bool
	}{
		"an empty folder":              {folder: "admin", want: true},
		"another program's data":       {folder: "admin", file: "data/notes.txt", want: true},
		"Python's virtual environment": {folder: "admin", file: ".env/pyvenv.cfg", want: true},
		"a variable of the tests":      {folder: "admin", variable: "KEYBRIDGE_TEST_SHOP", want: true},
		"the service's home":           {folder: "home", file: ".env", want: true},
		"below it, with a variable":    {folder: "home/data", variable: "KEYBRIDGE_ADDR", want: true},
		"a .env":                       {folder: "admin", file: ".env"},
		"a database without settings":  {folder: "admin", file: "data/keybridge.db"},
		"a variable":                   {folder: "admin", variable: "KEYBRIDGE_DATA_DIR"},
		"a name that starts alike":     {folder: "home-2", file: ".env"},
	} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			for _, path := range []string{"home/kept", filepath.Join(c.folder, "kept"), filepath.Join(c.folder, cmp.Or(c.file, "kept"))} {
				path = filepath.Join(root, path)
				if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte("#"), 0o600)); err != nil {
					t.Fatal(err)
				}
			}
			t.Chdir(filepath.Join(root, c.folder))
			if c.variable != "" {
				t.Setenv(c.variable, "set")
			}
			if got := meansService(filepath.Join(root, "home")); got != c.want {
				t.Errorf("got %v", got)
			}
		})
	}
}
