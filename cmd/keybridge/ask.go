package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
)

// agrees asks a person at a terminal. A script cannot answer, and has already said what it wants.
func agrees(ctx context.Context, question string) bool {
	d := newDialog(os.Stderr)
	if !d.atTerminal || !term.IsTerminal(int(os.Stderr.Fd())) {
		return true
	}
	answer, _ := d.ask(ctx, question+" [y/N] ", false) // the end of the input is a no
	return isYes(answer)
}

func isYes(answer string) bool {
	return strings.EqualFold(answer, "y") || strings.EqualFold(answer, "yes")
}

// dialog reads answers from a terminal or a pipe, one on each line.
type dialog struct {
	in         *bufio.Reader
	out        io.Writer
	atTerminal bool
}

func newDialog(out io.Writer) *dialog {
	return &dialog{in: bufio.NewReader(os.Stdin), out: out, atTerminal: term.IsTerminal(int(os.Stdin.Fd()))}
}

// ask gives io.EOF at the end of the input. A hidden answer is not echoed.
func (d *dialog) ask(ctx context.Context, prompt string, hidden bool) (answer string, err error) {
	// Ctrl-C leaves the reader waiting, with the echo off.
	if state, err := term.GetState(int(os.Stdin.Fd())); err == nil {
		defer func() { _ = term.Restore(int(os.Stdin.Fd()), state) }()
	}
	fmt.Fprint(d.out, prompt)
	type line struct {
		text string
		err  error
	}
	typed := make(chan line, 1)
	go func() {
		text, err := d.readLine(hidden)
		typed <- line{text, err}
	}()
	select {
	case l := <-typed:
		answer, err = strings.TrimSpace(strings.TrimPrefix(l.text, "\ufeff")), l.err
	case <-ctx.Done():
		err = ctx.Err()
	}
	if wasEchoed := d.atTerminal && !hidden && err == nil; !wasEchoed {
		fmt.Fprintln(d.out)
	}
	return answer, err
}

func (d *dialog) readLine(hidden bool) (string, error) {
	if hidden && d.atTerminal {
		text, err := term.ReadPassword(int(os.Stdin.Fd()))
		return string(text), err
	}
	text, err := d.in.ReadString('\n')
	if text != "" {
		return text, nil // the last line needs no line end
	}
	return "", err
}
