package config

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/caarlos0/env/v11"
)

// Found is what is set, before it is checked. Its keys are the variables' full names.
type Found struct {
	// Values has no empty ones, and holds a secret in place of the name of its file.
	Values map[string]string
	// Elsewhere says where a value comes from, if a line in .env would not change it.
	Elsewhere map[string]string
}

// Find looks where Load does.
func Find() (Found, error) {
	environ, err := readVariables()
	if err != nil {
		return Found{}, err
	}
	found := Found{Values: ourVariables(environ), Elsewhere: map[string]string{}}
	for name := range processVariables() {
		found.Elsewhere[name] = "the environment"
	}
	for _, file := range settingNames() {
		name, isFile := strings.CutSuffix(file, fileSuffix)
		if !isFile || found.Values[file] == "" {
			continue
		}
		if err := resolve(found.Values, name); err != nil {
			return Found{}, err
		}
		delete(found.Values, file)
		found.Elsewhere[name] = file
	}
	return found, nil
}

// IsSetUpHere reports whether this process has an installation of its own: by a variable, by ./.env, or by a database in the default folder.
func IsSetUpHere() bool {
	for name := range processVariables() {
		if !strings.HasPrefix(name, testPrefix) {
			return true
		}
	}
	return hasFile(dotEnv) || hasFile(filepath.Join("data", SQLiteFile))
}

func hasFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// readVariables reads the environment and ./.env. The environment wins.
func readVariables() (map[string]string, error) {
	environ, err := readDotEnv(dotEnv)
	if err != nil {
		return nil, err
	}
	process := processVariables()
	// NAME and NAME_FILE are one setting, so either overrides both.
	for name := range process {
		name = strings.TrimSuffix(name, fileSuffix)
		delete(environ, name)
		delete(environ, name+fileSuffix)
	}
	for name, value := range process {
		environ[name] = value
	}
	return environ, nil
}

func processVariables() map[string]string {
	return ourVariables(env.ToMap(os.Environ()))
}
