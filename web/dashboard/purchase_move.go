package dashboard

import (
	"fmt"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
)

// ownKey stands among the ids of licenses in a form.
const ownKey = "own"

type previewPage struct {
	Purchase purchase
	Target   string
	Shifts   []shift
}

// moveTo moves a purchase to what a form names. A refusal sends the admin back to pick again, and gives no shifts.
func (d *dashboard) moveTo(c *gin.Context, p purchase, target string, dryRun bool) (shifts []rules.Shift, err error) {
	id, _ := strconv.ParseInt(target, 10, 64) // anything else is no id
	if target != ownKey && id < 1 {
		err = refuse("Pick a license.")
	} else if shifts, err = d.Billing.Move(c.Request.Context(), cause(c), p.ID, id, dryRun); err == nil {
		return shifts, nil
	}
	return nil, d.Site.Back(c, fmt.Sprint(purchasesRoute, "/", p.ID, "/move"), "", reword(err))
}

func (d *dashboard) previewMove(c *gin.Context) error {
	p, err := d.purchase(c)
	if err != nil {
		return err
	}
	view := previewPage{Purchase: p, Target: c.Query("license")}
	shifts, err := d.moveTo(c, p, view.Target, true)
	if len(shifts) == 0 {
		return err
	}
	for i, moved := range shifts {
		lockout, err := d.Billing.Lockout(c.Request.Context(), moved)
		if err != nil {
			return err
		}
		shown := d.shiftOf(moved, lockout)
		if shown.Role = "It leaves"; i == len(shifts)-1 {
			shown.Role = "It goes to"
		}
		if moved.Before != nil {
			record, err := d.Query.Record(c.Request.Context(), moved.LicenseID)
			if err != nil {
				return err
			}
			shown.Record = &record
		}
		view.Shifts = append(view.Shifts, shown)
	}
	return d.pages.Show(c, "move_preview", view)
}

func (d *dashboard) movePurchase(c *gin.Context) error {
	p, err := d.purchase(c)
	if err != nil {
		return err
	}
	shifts, err := d.moveTo(c, p, c.PostForm("license"), false)
	if len(shifts) == 0 {
		return err
	}
	d.Site.Done(c, licenseRoute(shifts[len(shifts)-1].LicenseID), "The payment for "+p.Name+" is now on this license.")
	return nil
}
