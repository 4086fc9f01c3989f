package admin

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
)

// recalculateTimeout allows for going through every license.
const recalculateTimeout = 15 * time.Minute

type recalculateRequest struct {
	Product string `json:"product"`
	DryRun  bool   `json:"dry_run"`
}

type recalculateAnswer struct {
	DryRun   bool    `json:"dry_run"`
	Count    int     `json:"count"`
	Licenses []shift `json:"licenses"` // the first maxLimit of them
}

func (a API) recalculate(c *gin.Context) error {
	var request recalculateRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	outlastServerTimeouts(c, recalculateTimeout)
	answer := recalculateAnswer{DryRun: request.DryRun, Licenses: []shift{}}
	err := a.Billing.Recalculate(c.Request.Context(), causeOf(c), request.Product, request.DryRun, func(s rules.Shift) {
		if answer.Count++; answer.Count <= maxLimit {
			answer.Licenses = append(answer.Licenses, shiftOf(s, request.DryRun))
		}
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, answer)
	return nil
}
