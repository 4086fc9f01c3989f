package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/shape"
)

type placeRequest struct {
	LicenseID int64 `json:"license_id" validate:"required,min=1"`
}

// placeAddon gives an add-on that found no license, or several, to the one that the admin picks.
func (a API) placeAddon(c *gin.Context) error {
	id, err := edge.PathID(c, "alert")
	if err != nil {
		return err
	}
	var request placeRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	if err := a.Billing.PlaceAddon(c.Request.Context(), causeOf(c), id, request.LicenseID); err != nil {
		return err
	}
	record, err := a.Query.Record(c.Request.Context(), request.LicenseID)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, shape.LicenseOf(record, a.Licenses.Now()))
	return nil
}
