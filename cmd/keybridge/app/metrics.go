package app

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

const scrapeTimeout = 3 * time.Second

// metrics reads its figures when it is scraped, so that requests only add to plain counters.
func (a *App) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collector(a.collectNode), collector(a.collectBacklogs), collector(a.collectTrouble),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

type collector func(chan<- prometheus.Metric)

func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) { c(out) }

func gauge(name, help string, value float64) prometheus.Metric {
	return prometheus.MustNewConstMetric(prometheus.NewDesc("keybridge_"+name, help, nil, nil), prometheus.GaugeValue, value)
}

func counter(name, help, label, labelValue string, value uint64) prometheus.Metric {
	return prometheus.MustNewConstMetric(prometheus.NewDesc("keybridge_"+name, help, []string{label}, nil), prometheus.CounterValue, float64(value), labelValue)
}

func (a *App) collectNode(out chan<- prometheus.Metric) {
	for verdict, count := range a.Licenses.VerdictCounts() {
		out <- counter("verdicts_total", "Validations on this node.", "verdict", string(verdict), count)
	}
	cache := a.Cache.Stats()
	for result, count := range map[string]uint64{"hit": cache.Hits, "miss": cache.Misses} {
		out <- counter("cache_lookups_total", "Keys looked up on this node. A miss costs one query.", "result", result, count)
	}
	out <- gauge("cache_licenses", "Licenses in this node's cache.", float64(cache.Licenses))
}

// collectBacklogs leaves its figures out while the database is away, rather than calling them 0.
func (a *App) collectBacklogs(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	up := 1.0
	report := func(name, help string, value float64, err error) {
		if err != nil {
			up = 0
			return
		}
		out <- gauge(name, help, value)
	}
	depth, age, err := a.Inbox.Backlog(ctx)
	report("inbox_depth", "Incoming webhooks that have not had their effect.", float64(depth), err)
	report("inbox_age_seconds", "How long the oldest of them has waited.", age.Seconds(), err)
	mail, err := a.Mail.Backlog(ctx)
	report("mail_backlog", "E-mails that wait to be sent.", float64(mail), err)
	outgoing, err := a.Outgoing.Backlog(ctx)
	report("webhook_backlog", "Outgoing webhooks that wait to be sent.", float64(outgoing), err)
	alerts, err := a.Query.CountAlerts(ctx)
	report("open_alerts", "Alerts that nobody has dismissed.", float64(alerts), err)
	out <- gauge("database_up", "Whether the database answered this scrape.", up)
}
