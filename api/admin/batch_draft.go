package admin

import (
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/batches"
	"keybridge/internal/slow"
	"keybridge/lifecycle/query"
)

// draftTimeout allows for listing every license.
const draftTimeout = 15 * time.Minute

type batchRequest struct {
	Action         string         `json:"action" validate:"required"`
	Filter         *filterRequest `json:"filter"`
	Days           int64          `json:"days"`
	IncludeExpired bool           `json:"include_expired"`
}

// filterRequest has the parameters of the list of licenses.
type filterRequest struct {
	Status    string `json:"status"`
	Product   string `json:"product"`
	Query     string `json:"q"`
	Deal      string `json:"deal"`
	Unclaimed bool   `json:"unclaimed"`
	Batch     *int64 `json:"batch"`
	Outcome   string `json:"outcome"`
}

func (f *filterRequest) parse() (query.Filter, error) {
	if f == nil {
		return query.Filter{}, edge.Invalid("filter is required; {} finds every license.")
	}
	fields := url.Values{
		"status": {f.Status}, "product": {f.Product}, "q": {f.Query},
		"deal": {f.Deal}, "unclaimed": {strconv.FormatBool(f.Unclaimed)}, "outcome": {f.Outcome},
	}
	if f.Batch != nil {
		fields.Set("batch", strconv.FormatInt(*f.Batch, 10))
	}
	return query.ParseFilter(fields)
}

func (a API) draftBatch(c *gin.Context) error {
	var request batchRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	filter, err := request.Filter.parse()
	if err != nil {
		return err
	}
	slow.Allow(c.Writer, draftTimeout)
	id, err := a.Batches.Draft(c.Request.Context(), batches.Order{
		Action: request.Action, Filter: filter, Days: int(request.Days), IncludeExpired: request.IncludeExpired,
	})
	if err != nil {
		return err
	}
	return a.answerWithBatch(c, http.StatusCreated, id)
}

type dealRequest struct {
	Name    string `json:"name"    validate:"required"`
	Product string `json:"product" validate:"required"`
	Plan    string `json:"plan"    validate:"required"`
	Count   int64  `json:"count"`
	Term    string `json:"term"`
}

func (a API) draftDeal(c *gin.Context) error {
	var request dealRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	id, err := a.Batches.DraftDeal(c.Request.Context(), batches.Deal{
		Name: request.Name, Product: request.Product, Plan: request.Plan, Count: int(request.Count), Term: request.Term,
	})
	if err != nil {
		return err
	}
	return a.answerWithBatch(c, http.StatusCreated, id)
}
