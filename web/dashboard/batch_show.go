package dashboard

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/gin-gonic/gin"

	"keybridge/batches"
	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/models"
	"keybridge/transfer"
	"keybridge/web/page"
)

func batchRoute(id int64) string {
	return fmt.Sprint(batchesRoute, "/", id)
}

type listedBatch struct {
	models.Batch
	Title string
}

func (d *dashboard) listBatches(c *gin.Context) error {
	list, err := readPaged(c, "before", pageSize, func(p models.Page) (models.List[listedBatch], error) {
		started, err := d.Batches.List(c.Request.Context(), p)
		return present(started, func(b models.Batch) listedBatch { return listedBatch{b, batches.Title(b)} }), err
	})
	if err != nil {
		return err
	}
	return d.pages.Show(c, "batches", list)
}

type batchPage struct {
	batches.Report
	Title, SitesText   string
	TermText, ClaimURL string
	Groups             []group
}

// group is the licenses of a batch that have one outcome.
type group struct {
	Outcome, Label, Count string
}

func groupsOf(r batches.Report) (groups []group) {
	waiting := map[string]string{batches.Draft: "Will be changed", batches.Running: "Still waiting", batches.Stopped: "Left as they were"}[r.State]
	changed := "Changed"
	if r.Action == batches.Issue {
		changed = "Issued"
	}
	for _, g := range []group{
		{Outcome: batches.Changed, Label: changed},
		{Outcome: batches.Waiting, Label: waiting},
		{Outcome: batches.Cancelled, Label: "Skipped: cancelled"},
		{Outcome: batches.Lifetime, Label: "Skipped: never expires"},
		{Outcome: batches.NotBegun, Label: "Skipped: a deal’s key whose term has not begun"},
		{Outcome: batches.Expired, Label: "Skipped: expired, and past its grace"},
		{Outcome: batches.AlreadySuspended, Label: "Skipped: already suspended by an admin"},
		{Outcome: batches.NotSuspended, Label: "Skipped: not suspended"},
		{Outcome: batches.HeldByOthers, Label: "Skipped: on hold by the shop, Stripe or a dispute"},
	} {
		if n := r.Outcomes[g.Outcome]; n > 0 {
			g.Count = text.Count(n, "license")
			groups = append(groups, g)
		}
	}
	return groups
}

func (d *dashboard) showBatch(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	report, err := d.Batches.Report(c.Request.Context(), id)
	if err != nil {
		return err
	}
	if report.State == batches.Running {
		c.Header("Refresh", "3")
	}
	return d.pages.Show(c, "batch", batchPage{
		Report: report, Title: batches.Title(report.Batch), Groups: groupsOf(report),
		SitesText: text.Count(report.Sites, "site"), TermText: termText(config.Plan{Term: report.Term}), ClaimURL: d.Site.URL + "/portal/claim",
	})
}

func (d *dashboard) startBatch(c *gin.Context) error {
	return d.changeBatch(c, func(id int64) error { return d.Batches.Start(c.Request.Context(), cause(c), id) })
}

func (d *dashboard) stopBatch(c *gin.Context) error {
	return d.changeBatch(c, func(id int64) error { return d.Batches.Stop(c.Request.Context(), id) })
}

// changeBatch needs no words for a success, because the batch's page says how it stands.
func (d *dashboard) changeBatch(c *gin.Context, change func(id int64) error) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	if err := change(id); err != nil {
		return d.Site.Back(c, batchRoute(id), "", err)
	}
	d.Site.Redirect(c, batchRoute(id))
	return nil
}

func (d *dashboard) downloadKeys(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	ctx, cancel := outlastTimeouts(context.WithoutCancel(c.Request.Context()), c)
	defer cancel()
	keys, err := d.Batches.Keys(ctx, id)
	if err != nil {
		return err
	}
	slog.Info("exporting a deal's keys", "by", cause(c), "ip", c.ClientIP())
	return transfer.DownloadKeys(id, keys, c.Writer)
}
