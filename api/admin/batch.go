package admin

import (
	"log/slog"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/internal/slow"
	"keybridge/models"
	"keybridge/transfer"
)

type batch struct {
	ID             int64       `json:"id"`
	Action         string      `json:"action"`
	State          string      `json:"state"`
	Scope          string      `json:"scope"`
	Days           int         `json:"days,omitempty"`
	IncludeExpired bool        `json:"include_expired,omitempty"`
	Deal           string      `json:"deal,omitempty"`
	Product        string      `json:"product,omitempty"`
	Plan           string      `json:"plan,omitempty"`
	Term           config.Term `json:"term,omitempty"`
	Reach          int         `json:"reach"`
	Sites          int         `json:"sites"`
	HeldByOthers   int         `json:"held_by_others"`
	Worked         int         `json:"worked"`
	StartedBy      string      `json:"started_by"`
	StartedAt      *time.Time  `json:"started_at"`
	EndedAt        *time.Time  `json:"ended_at"`

	// Only of a single batch.
	Outcomes map[string]int `json:"outcomes,omitzero"`
	Repeats  int            `json:"repeats,omitempty"`
}

func batchOf(b models.Batch) batch {
	return batch{
		ID: b.ID, Action: b.Action, State: b.State, Scope: b.Scope, Days: b.Days, IncludeExpired: b.IncludeExpired,
		Deal: b.Deal, Product: b.Product, Plan: b.Plan, Term: b.Term,
		Reach: b.Reach, Sites: b.Sites, HeldByOthers: b.HeldByOthers, Worked: b.Worked,
		StartedBy: b.StartedBy, StartedAt: edge.Time(b.StartedAt), EndedAt: edge.Time(b.EndedAt),
	}
}

func (a API) answerWithBatch(c *gin.Context, status int, id int64) error {
	report, err := a.Batches.Report(c.Request.Context(), id)
	if err != nil {
		return err
	}
	shown := batchOf(report.Batch)
	shown.Outcomes, shown.Repeats = report.Outcomes, report.Repeats
	c.JSON(status, shown)
	return nil
}

func (a API) listBatches(c *gin.Context) error {
	return answerList(c, a.Batches.List, batchOf)
}

func (a API) showBatch(c *gin.Context) error {
	id, err := edge.PathID(c, "batch")
	if err != nil {
		return err
	}
	return a.answerWithBatch(c, http.StatusOK, id)
}

func (a API) startBatch(c *gin.Context) error {
	id, err := edge.PathID(c, "batch")
	if err != nil {
		return err
	}
	if err := a.Batches.Start(c.Request.Context(), causeOf(c), id); err != nil {
		return err
	}
	return a.answerWithBatch(c, http.StatusOK, id)
}

func (a API) stopBatch(c *gin.Context) error {
	id, err := edge.PathID(c, "batch")
	if err != nil {
		return err
	}
	if err := a.Batches.Stop(c.Request.Context(), id); err != nil {
		return err
	}
	return a.answerWithBatch(c, http.StatusOK, id)
}

func (a API) downloadKeys(c *gin.Context) error {
	id, err := edge.PathID(c, "batch")
	if err != nil {
		return err
	}
	slow.Allow(c.Writer, draftTimeout)
	keys, err := a.Batches.Keys(c.Request.Context(), id)
	if err != nil {
		return err
	}
	slog.Info("exporting a deal's keys", "by", causeOf(c), "ip", c.ClientIP())
	return transfer.DownloadKeys(id, keys, c.Writer)
}
