package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"keybridge/backup"
	"keybridge/internal/text"
)

type backupCommand struct {
	File      string `arg:"" help:"The archive to write, or - for standard output."`
	Overwrite bool   `help:"Replace an earlier backup of that name, once the new one is whole."`
}

func (c backupCommand) Run(ctx context.Context) error {
	path, err := wholePath(c.File)
	if err != nil {
		return err
	}
	if c.File == "-" {
		keepPrivate(os.Stdout) // while this still has the rights of whoever redirected it
	}
	settings, err := loadSettings()
	if err != nil {
		return err
	}
	var report backup.Report
	var messages io.Writer = os.Stdout
	switch {
	case c.File != "-":
		report, err = backup.WriteFile(ctx, settings, path, c.Overwrite)
	case term.IsTerminal(int(os.Stdout.Fd())):
		err = errors.New("an archive is not for a terminal; name a file, or pipe it into a program")
	default:
		messages = os.Stderr
		report, err = backup.Write(ctx, settings, os.Stdout)
	}
	if err != nil {
		return fmt.Errorf("no backup was made: %w", err)
	}
	fmt.Fprintf(messages, "Backed up %s and %s. The secret is not in the archive, and a restore needs it: keep a copy apart.\n",
		text.Count(report.Licenses, "license"), text.Count(report.Files, "release file"))
	if settings.S3 != nil {
		fmt.Fprintf(messages, "The release files in the bucket %s are not included.\n", settings.S3.Bucket)
		return nil
	}
	for _, name := range report.Absent {
		fmt.Fprintf(os.Stderr, "%s is missing from the data folder, and so from the backup. Publish that zip again.\n", name)
	}
	return nil
}

// keepPrivate gives a file that a shell has opened the mode of a named backup. Another user's file stays as it is.
func keepPrivate(file *os.File) {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		_ = file.Chmod(0o600)
	}
}
