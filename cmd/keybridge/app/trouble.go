package app

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"keybridge/internal/disk"
	"keybridge/internal/finding"
	"keybridge/lifecycle/catalog"
)

// This file makes trouble visible that would otherwise pass in silence. A full disk can be no alert, which takes a write.

// leastSpace is what the largest webhook takes.
const leastSpace = 8 << 20

func (a *App) troubleJobs() []*job {
	return []*job{
		{name: "write check", every: 2 * time.Second, run: a.DB.RecheckWrites},
		{name: "refusals", every: 5 * time.Second, run: a.watchRefusals},
	}
}

func (a *App) watchRefusals(ctx context.Context) error {
	for store, secret := range map[string]string{catalog.WooCommerce: a.Settings.Woo.WebhookSecret, catalog.Stripe: a.Settings.Stripe.WebhookSecret} {
		if err := a.Inbox.WatchRefusals(ctx, store, secret != ""); err != nil {
			return err
		}
	}
	return nil
}

// Troubles says what is wrong on this node now, and what to do. It writes nothing.
func (a *App) Troubles(ctx context.Context) (troubles []string) {
	if fault := a.DB.WriteFault(); fault != nil {
		troubles = append(troubles, fmt.Sprintf("The database cannot be written, so purchases and activations are refused: %s. Then run keybridge sync.", fault))
	}
	for _, trouble := range []string{a.fullDisk(), a.Mail.Stranded(ctx)} {
		if trouble != "" {
			troubles = append(troubles, trouble)
		}
	}
	return troubles
}

func (a *App) logTroubles(ctx context.Context) {
	for _, trouble := range a.Troubles(ctx) {
		slog.Warn(trouble)
	}
}

func (a *App) fullDisk() string {
	free, known := disk.Free(a.Settings.DataDir)
	if !known || free >= leastSpace {
		return ""
	}
	return fmt.Sprintf("The disk of %s is full: %d KiB are left. Free some space, then run keybridge sync.", a.Settings.DataDir, free>>10)
}

func (a *App) checkWrites(context.Context) (findings []finding.Finding) {
	if full := a.fullDisk(); full != "" {
		findings = finding.One(finding.Failed, "%s", full)
	}
	if a.DB.LogsStatements() {
		findings = append(findings, finding.New(finding.Warning,
			"The server has binlog_format=STATEMENT, so writes wait longer for each other. If you can, set it to MIXED or ROW, and restart Keybridge."))
	}
	return findings
}

func (a *App) collectTrouble(out chan<- prometheus.Metric) {
	writable := 1.0
	if a.DB.WriteFault() != nil {
		writable = 0
	}
	out <- gauge("database_writable", "Whether this node can write to the database, as far as it knows.", writable)
	failures := prometheus.NewDesc("keybridge_write_failures_total", "Writes of this node that met a full disk or a read-only database.", nil, nil)
	out <- prometheus.MustNewConstMetric(failures, prometheus.CounterValue, float64(a.DB.WriteFailures()))
	if free, known := disk.Free(a.Settings.DataDir); known {
		out <- gauge("disk_free_bytes", "Space left for the data folder.", float64(free))
	}
}
