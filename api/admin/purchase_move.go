package admin

import (
	"encoding/json"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

type moveRequest struct {
	LicenseID json.RawMessage `json:"license_id"`
	DryRun    bool            `json:"dry_run"`
}

type moveAnswer struct {
	DryRun   bool   `json:"dry_run"`
	From     *shift `json:"from"` // nil for an add-on that had no license
	To       shift  `json:"to"`
	*lockout        // only in a dry run
}

func (a API) movePurchase(c *gin.Context) error {
	id, err := edge.PathID(c, "purchase")
	if err != nil {
		return err
	}
	var request moveRequest
	if err := bind(c, &request); err != nil {
		return err
	}
	target, err := request.target()
	if err != nil {
		return err
	}
	if request.DryRun, err = isDryRun(c, request.DryRun); err != nil {
		return err
	}
	shifts, err := a.Billing.Move(c.Request.Context(), causeOf(c), id, target, request.DryRun)
	if err != nil {
		return err
	}
	answer := moveAnswer{DryRun: request.DryRun, To: shiftOf(shifts[len(shifts)-1], request.DryRun)}
	if len(shifts) > 1 {
		answer.From = new(shiftOf(shifts[0], request.DryRun))
	}
	if request.DryRun {
		foreseen, err := a.Billing.Lockout(c.Request.Context(), shifts...)
		if err != nil {
			return err
		}
		answer.lockout = a.lockoutOf(foreseen)
	}
	c.JSON(http.StatusOK, answer)
	return nil
}

// target gives 0 for a key of its own. Only null asks for that, so that a forgotten id issues no key.
func (r moveRequest) target() (id int64, err error) {
	if string(r.LicenseID) != "null" && (json.Unmarshal(r.LicenseID, &id) != nil || id < 1) {
		return 0, edge.Invalid("license_id must be the id of a license, or null for a key of its own.")
	}
	return id, nil
}
