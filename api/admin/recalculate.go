package admin

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
	"keybridge/internal/slow"
	"keybridge/lifecycle/license"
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
	*lockout         // only in a dry run
}

func (a API) recalculate(c *gin.Context) error {
	var request recalculateRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	dry, err := isDryRun(c, request.DryRun)
	if err != nil {
		return err
	}
	slow.Allow(c.Writer, recalculateTimeout)
	answer := recalculateAnswer{DryRun: dry, Licenses: []shift{}}
	list := func(s rules.Shift) {
		if answer.Count++; answer.Count <= maxLimit {
			answer.Licenses = append(answer.Licenses, shiftOf(s, dry))
		}
	}
	if dry {
		var foreseen license.Lockout
		foreseen, err = a.Billing.ForeseeRecalculation(c.Request.Context(), request.Product, func(s rules.Shift, _ license.Lockout) { list(s) })
		answer.lockout = a.lockoutOf(foreseen)
	} else {
		err = a.Billing.Recalculate(c.Request.Context(), causeOf(c), request.Product, false, list)
	}
	if err == nil {
		c.JSON(http.StatusOK, answer)
	}
	return err
}
