package admin

import (
	"encoding/json"
	"net/http"
	"reflect"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
)

type editRequest struct {
	Status    *string         `json:"status"`
	ExpiresAt json.RawMessage `json:"expires_at"`
	Seats     json.RawMessage `json:"seats"`
	Plan      *string         `json:"plan"  validate:"omitnil,min=1"`
	Email     *string         `json:"email" validate:"omitnil,min=1"`
	DryRun    bool            `json:"dry_run"`
}

func (a API) editLicense(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	var request editRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	edit, err := request.edit()
	if err != nil {
		return err
	}
	if edit.OnlyLonger = isSupport(c); edit.OnlyLonger && !request.onlyExtends() {
		return errAdminsOnly()
	}
	ctx := c.Request.Context()
	return a.unlessDry(c, request.DryRun, func() (license.Lockout, error) { return a.Billing.ForeseeEdit(ctx, id, edit) }, func() error {
		if err := a.Billing.Edit(ctx, causeOf(c), id, edit); err != nil {
			return err
		}
		return a.answerWithLicense(c, http.StatusOK, id)
	})
}

func (r editRequest) onlyExtends() bool {
	return reflect.DeepEqual(r, editRequest{ExpiresAt: r.ExpiresAt, DryRun: r.DryRun})
}

func (r editRequest) edit() (edit lifecycle.Edit, err error) {
	if r.Plan != nil {
		edit.Plan = *r.Plan
	}
	if r.Email != nil {
		edit.Email = *r.Email
	}
	if r.Status != nil {
		if edit.Status, err = license.ParseStatus(*r.Status); err != nil {
			return edit, err
		}
	}
	if edit.ExpiresAt, err = parseExpiry(r.ExpiresAt); err != nil {
		return edit, err
	}
	edit.Seats, err = parseSeats(r.Seats)
	return edit, err
}
