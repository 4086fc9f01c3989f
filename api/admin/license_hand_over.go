package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/customer"
)

type handOverRequest struct {
	Email        string `json:"email" validate:"required"`
	Name         string `json:"name"`
	Organization string `json:"organization"`
}

func (a API) handOver(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	var request handOverRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	to := customer.Buyer{Email: request.Email, Name: request.Name, Organization: request.Organization}
	if err := a.Licenses.HandOver(c.Request.Context(), causeOf(c), id, to); err != nil {
		return err
	}
	return a.answerWithLicense(c, http.StatusOK, id)
}
