package admin

import (
	"encoding/json"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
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
	id, err := a.Licenses.IssueByHand(c.Request.Context(), causeOf(c), lifecycle.Grant{
		Product: request.Product, Plan: request.Plan, Email: request.Email, Name: request.Name, Organization: request.Organization,
		ExpiresAt: expiry, Seats: seats.Value, Trial: request.Trial,
	})
	if err != nil {
		return err
	}
	return a.answerWithLicense(c, http.StatusCreated, id)
}
