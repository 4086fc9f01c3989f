package admin

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/internal/slow"
	"keybridge/lifecycle/license"
)

// clockTimeout leaves time for every job that a leap of years makes due.
const clockTimeout = 5 * time.Minute

type clockRequest struct {
	Now string `json:"now" validate:"required"`
}

func (a API) setClock(c *gin.Context) error {
	if a.SetClock == nil {
		return license.Refuse(license.CodeNotFound, "The clock can be set only on a server started with serve --test-clock.")
	}
	var request clockRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	now, err := time.Parse(time.RFC3339, request.Now)
	if now = clock.Normal(now); err != nil || now.Year() < 1970 || now.Year() > 2999 {
		return edge.Invalid("now must be a time such as 2027-07-06T14:47:47Z, in the years 1970 to 2999.")
	}
	slow.Allow(c.Writer, clockTimeout)
	if err := a.SetClock(c.Request.Context(), now); err != nil {
		return err
	}
	c.JSON(http.StatusOK, gin.H{"now": now})
	return nil
}
