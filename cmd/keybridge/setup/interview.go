package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"keybridge/config"
	"keybridge/internal/finding"
)

// Prompt reads one answer. It gives io.EOF at the end of the input.
type Prompt func(ctx context.Context, text string, hidden bool) (string, error)

// none is the answer that leaves a part out.
const none = "none"

var errStopped = errors.New("stopped")

type interview struct {
	Outcome
	flags      Flags
	prompt     Prompt
	atTerminal bool
	isSilent   bool // nothing is asked, so defaults apply

	found   config.Found
	values  map[string]string // what was found, with the answers so far
	unasked []string          // settings that are not checked yet, since an answer may mend them

	// How the present try of a step came by its answers.
	wasTyped  bool
	usedFlags []string

	newPassword string // in the SQL, which may have been run already
}

type question struct {
	text     string
	setting  string // that takes the answer, if any
	flag     string
	given    string // by the flag
	fallback string // the default while the setting is empty; without one, an answer is needed
	hidden   bool
	tidy     func(answer string) string
}

// repeat runs a step until it succeeds. Only what was typed can be asked again.
func (in *interview) repeat(ctx context.Context, step func(context.Context) error) error {
	for {
		in.wasTyped, in.usedFlags = false, nil
		switch err := step(ctx); {
		case err == nil, ctx.Err() != nil, errors.Is(err, errStopped):
			return err
		case in.usedFlags != nil:
			return fmt.Errorf("%s: %s", strings.Join(in.usedFlags, ", "), clause(err))
		case !in.wasTyped:
			return errors.New(clause(err))
		default:
			report(finding.New(finding.Failed, "%s.", clause(err)))
		}
	}
}

// ask takes an answer from its flag, from a setting that .env cannot change, or from the user. It gives "" for none.
func (in *interview) ask(ctx context.Context, q question) (answer string, err error) {
	source := in.found.Elsewhere[q.setting]
	switch {
	case q.given != "":
		answer, in.usedFlags = q.read(q.given), append(in.usedFlags, q.flag)
	case source != "":
		answer = in.found.Values[q.setting]
	default:
		if answer, err = in.askUser(ctx, q); err != nil {
			return "", err
		}
	}
	if source != "" {
		fmt.Printf("%s comes from %s, which the server needs too.\n", q.setting, source)
	}
	return answer, in.set(q.setting, answer)
}

func (in *interview) askUser(ctx context.Context, q question) (string, error) {
	present := in.values[q.setting]
	text := q.text
	if shown := cmp.Or(masked(present, q.hidden), q.fallback); shown != "" {
		text += " [" + shown + "]"
	}
	typed, err := in.read(ctx, text+": ", q.hidden)
	switch {
	case err != nil:
		return "", err
	case typed != "":
		return q.read(typed), nil
	case present != "":
		return present, nil
	case q.fallback != "":
		return q.read(q.fallback), nil
	}
	return "", fmt.Errorf("%q needs an answer, or the flag %s", q.text, q.flag)
}

// read gives "" once piped answers have run out, so that defaults apply.
func (in *interview) read(ctx context.Context, text string, hidden bool) (string, error) {
	if in.isSilent {
		return "", nil
	}
	typed, err := in.prompt(ctx, text, hidden)
	switch {
	case errors.Is(err, io.EOF) && !in.atTerminal:
		in.isSilent = true
		return "", nil
	case err != nil:
		return "", errStopped
	}
	in.wasTyped = true
	return typed, nil
}

func (in *interview) confirm(ctx context.Context, text string, byDefault bool) (bool, error) {
	choices := " [y/N] "
	if byDefault {
		choices = " [Y/n] "
	}
	for {
		typed, err := in.read(ctx, text+choices, false)
		switch strings.ToLower(typed) {
		case "":
			return byDefault, err
		case "y", "yes":
			return true, nil
		case "n", "no":
			return false, nil
		}
	}
}

func (q question) read(answer string) string {
	switch answer = strings.TrimSpace(answer); {
	case strings.EqualFold(answer, none):
		return ""
	case q.tidy != nil:
		return q.tidy(answer)
	}
	return answer
}

// set refuses a value that would not arrive through .env.
func (in *interview) set(name, value string) error {
	if name == "" {
		return nil
	}
	if value != in.found.Values[name] {
		if source := in.found.Elsewhere[name]; source != "" {
			return fmt.Errorf("%s has another value from %s; change it there", name, source)
		}
		if _, err := config.QuoteDotEnv(name, value); err != nil {
			return err
		}
	}
	in.values[name] = value
	in.unasked = slices.DeleteFunc(in.unasked, func(other string) bool { return other == name })
	return nil
}

// settings are those of the answers so far.
func (in *interview) settings() (config.Settings, error) {
	values := maps.Clone(in.values)
	for _, name := range in.unasked {
		delete(values, name)
	}
	return config.Parse(values)
}

// say explains the next question, if it will be asked.
func (in *interview) say(text string) {
	if !in.isSilent {
		fmt.Println("\n" + text)
	}
}

func report(f finding.Finding) {
	fmt.Printf("%-4s  %s\n", f.Level, f.Message)
}

// accept reports a finding, or gives a failure as an error.
func accept(f finding.Finding) error {
	if f.Level == finding.Failed {
		return errors.New(f.Message)
	}
	report(f)
	return nil
}

func clause(err error) string {
	return strings.TrimSuffix(err.Error(), ".")
}
