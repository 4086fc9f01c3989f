package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"github.com/joho/godotenv"
)

const dotEnv = ".env"

var (
	dotEnvAssignment = regexp.MustCompile(`^(?:export\s+)?(` + prefix + `[A-Z0-9_]+)[\s\p{Zs}]*=(.*)$`)
	dotEnvOurs       = regexp.MustCompile(`(?i)^(?:(?:export|set)\s+|\$env:)?` + prefix)
	dotEnvComment    = regexp.MustCompile(`^\s+#`)
)

// readDotEnv returns the KEYBRIDGE_ variables of a .env file. Other lines are
// left alone, because Docker Compose and other programs share the file.
func readDotEnv(path string) (map[string]string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return map[string]string{}, nil // Python's virtual environments are often called .env.
	}
	text, err := readText(path)
	if errors.Is(err, fs.ErrNotExist) {
		return map[string]string{}, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parseDotEnv(path, text)
}

func parseDotEnv(path, text string) (values map[string]string, err error) {
	values = map[string]string{}
	for i, line := range strings.Split(text, "\n") {
		line = trimDotEnvLine(line)
		if !dotEnvOurs.MatchString(line) {
			continue
		}
		match := dotEnvAssignment.FindStringSubmatch(line)
		if match == nil {
			return nil, fmt.Errorf("%s line %d: this is not a setting; write %sNAME=value, with the name in capitals", path, i+1, prefix)
		}
		name := match[1]
		if values[name], _, err = dotEnvValue(name, match[2]); err != nil {
			return nil, fmt.Errorf("%s line %d: %s %w", path, i+1, name, err)
		}
	}
	return values, nil
}

// trimDotEnvLine also drops the byte-order marks that are in the middle of files that were joined together.
func trimDotEnvLine(line string) string {
	return strings.TrimSpace(strings.TrimPrefix(line, byteOrderMark))
}

// dotEnvValue refuses a value that .env syntax would change. Readers of these files
// disagree about $, # and \, and a secret that lost a character fails far from its cause.
func dotEnvValue(name, written string) (value, comment string, err error) {
	if dotEnvComment.MatchString(written) && !isSecret(name) {
		return "", written, nil
	}
	if dotEnvComment.MatchString(written) {
		return "", "", errors.New("starts with a # that may begin a comment; put the value in single quotes, or the comment on its own line")
	}
	written = strings.TrimSpace(written)
	if strings.IndexAny(written, "“”„‘’") == 0 {
		return "", "", errors.New("is in typographic quotes; use straight single quotes")
	}
	parsed, err := godotenv.Unmarshal(name + "=" + written)
	if err != nil {
		// The library's error quotes the value.
		return "", "", errors.New("has quotes that do not pair up; put the whole value in single quotes, on one line")
	}
	value, quote := parsed[name], ""
	if strings.IndexAny(written, `'"`) == 0 {
		quote = written[:1]
	}
	rest, verbatim := strings.CutPrefix(written, quote+value+quote)
	switch {
	case !verbatim, rest != "" && !dotEnvComment.MatchString(rest), quote != "'" && strings.Contains(value, "$"):
		return "", "", errors.New(`has a $, \ or quote that .env syntax would change; put the value in single quotes`)
	case rest != "" && quote == "" && isSecret(name):
		return "", "", errors.New("has a # that may begin a comment; put the value in single quotes")
	}
	return value, rest, nil
}
