package admin

import (
	"encoding/json"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
)

type issueRequest struct {
	Product      string          `json:"product" validate:"required"`
	Plan         string          `json:"plan"    validate:"required"`
	Email        string          `json:"email"   validate:"required"`
	Name         string          `json:"name"`
	Organization string          `json:"organization"`
	ExpiresAt    json.RawMessage `json:"expires_at"`
	Seats        json.RawMessage `json:"seats"`
	Trial        bool            `json:"trial"`
	DryRun       bool            `json:"dry_run"`
}

func (a API) issueLicense(c *gin.Context) error {
	var request issueRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	expiry, err := parseExpiry(request.ExpiresAt)
	if err != nil {
		return err
	}
	seats, err := parseSeats(request.Seats)
	if err != nil {
		return err
	}
	ctx, grant := c.Request.Context(), lifecycle.Grant{
		Product: request.Product, Plan: request.Plan, Email: request.Email, Name: request.Name, Organization: request.Organization,
		ExpiresAt: expiry, Seats: seats.Value, Trial: request.Trial,
	}
	return a.unlessDry(c, request.DryRun, func() (license.Lockout, error) { return a.Licenses.ForeseeIssue(ctx, grant) }, func() error {
		id, err := a.Licenses.IssueByHand(ctx, causeOf(c), grant)
		if err != nil {
			return err
		}
		return a.answerWithLicense(c, http.StatusCreated, id)
	})
}
