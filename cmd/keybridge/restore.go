package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"keybridge/backup"
	"keybridge/internal/spool"
	"keybridge/internal/text"
)

type restoreCommand struct {
	File string `arg:"" help:"An archive from keybridge backup, or - for standard input."`
}

func (c restoreCommand) Run(ctx context.Context) error {
	file, err := openInput(c.File)
	if err != nil {
		return fmt.Errorf("%s cannot be read (%w); check its path and permissions", c.File, errors.Unwrap(err))
	}
	defer file.Close()
	settings, err := loadSettings()
	if err != nil {
		return err
	}
	archive, done, err := openBackup(file, settings.DataDir)
	if err != nil {
		return err
	}
	defer done()
	report, err := backup.Restore(ctx, settings, archive)
	if err != nil {
		return err
	}
	fmt.Printf("Restored %s and %s, as of %s UTC.\n",
		text.Count(report.Licenses, "license"), text.Count(report.Files, "release file"), report.MadeAt.Format(time.DateTime))
	switch folder := filepath.Join(settings.DataDir, "releases"); {
	case settings.S3 != nil && report.Files > 0:
		fmt.Printf("Downloads come from the bucket %s. Copy %s into it, as releases/.\n", settings.S3.Bucket, folder)
	case settings.S3 == nil && len(report.Absent) > 0:
		fmt.Printf("The backup lacks %s. Set the KEYBRIDGE_S3_ settings as they were, copy the bucket's releases/ to %s, or publish the zips again.\n",
			text.Count(len(report.Absent), "release file"), folder)
	}
	fmt.Println("If you have sold anything since, run keybridge sync --all before keybridge serve; or keybridge sync, if you have never licensed your older orders.")
	return nil
}

// openBackup copies what comes through a pipe, because all of an archive is checked before any of it is restored.
func openBackup(file *os.File, dataDir string) (content *io.SectionReader, done func(), err error) {
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return io.NewSectionReader(file, 0, info.Size()), func() {}, nil
	}
	if err == nil && info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a folder; name the file that keybridge backup wrote", file.Name())
	}
	return spool.Copy(file, dataDir)
}
