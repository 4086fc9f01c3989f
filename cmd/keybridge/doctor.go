package main

import (
	"context"
	"fmt"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/internal/text"
)

type doctorCommand struct{}

func (doctorCommand) Run(ctx context.Context) error {
	if err := joinService(); err != nil {
		return err
	}
	failures := 0
	report := func(part string, f finding.Finding) {
		fmt.Printf("%-4s  %-12s  %s\n", f.Level, part, f.Message)
		if f.Level == finding.Failed {
			failures++
		}
	}
	for _, unread := range config.FindUnread() {
		report("settings", finding.New(finding.Warning, "%s", unread))
	}
	settings, err := config.Load()
	if err != nil {
		return err
	}
	app.Diagnose(ctx, settings, report)
	if failures > 0 {
		return fmt.Errorf("%s failed; the lines above say how to mend that", text.Count(failures, "check"))
	}
	return nil
}
