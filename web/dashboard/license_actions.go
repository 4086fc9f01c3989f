package dashboard

import (
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// action is something that an admin can do to a license. The page offers it, and its route allows it, by the same rule.
type action struct {
	name    string
	offered func(query.Record, license.Status) bool
	final   bool // it cannot be undone, so its form has to be confirmed
	do      func(*gin.Context, query.Record) (message string, err error)
	// An action that may lock sites out has a question, and the edit that it would make.
	asks question
	edit func(*gin.Context) (lifecycle.Edit, error)
}

func (d *dashboard) actions() []action {
	while := func(statuses ...license.Status) func(query.Record, license.Status) bool {
		return func(_ query.Record, status license.Status) bool { return slices.Contains(statuses, status) }
	}
	always, live := while(license.Statuses()...), while(license.Trial, license.Active, license.Expired, license.Suspended)
	hasOtherPlan := func(r query.Record, status license.Status) bool {
		return live(r, status) && slices.ContainsFunc(r.Plan.Product.Plans, func(p *catalog.Plan) bool { return !p.Addon && p.ID != r.Plan.ID })
	}
	canBeMailed := func(r query.Record, status license.Status) bool {
		return live(r, status) && d.Mail.On() && r.Customer.Email != ""
	}
	canBeSuspended := func(r query.Record, status license.Status) bool {
		heldByOthersOnly := r.Held && live(r, status) && !slices.Contains(r.Holds, license.AdminHold)
		return license.CanMove(status, license.Suspended) || heldByOthersOnly
	}
	newExpiry := func(c *gin.Context) (edit lifecycle.Edit, err error) {
		edit.OnlyLonger = isSupport(c)
		edit.ExpiresAt, err = form(c.Request.PostForm).expiry(d.Site.Zone)
		return edit, err
	}
	suspension := func(*gin.Context) (lifecycle.Edit, error) { return lifecycle.Edit{Status: license.Suspended}, nil }
	return []action{
		{name: "extend", offered: live, do: d.extend, asks: question{Title: "Set an expiry in the past?", Button: "Set the expiry"}, edit: newExpiry},
		{name: "seats", offered: live, do: d.changeSeats},
		{name: "plan", offered: hasOtherPlan, do: d.changePlan},
		{name: "owner", offered: always, do: d.correctAddress},
		{name: "hand-over", offered: live, do: d.handOver},
		{name: "resend", offered: canBeMailed, do: d.resendKey},
		{name: "promote", offered: while(license.Trial), do: d.move(license.Active, "The trial is now a full license.")},
		{
			name: "suspend", offered: canBeSuspended, do: d.move(license.Suspended, "The license is suspended."),
			asks: question{Title: "Suspend this license?", Button: "Suspend the license"}, edit: suspension,
		},
		{name: "reinstate", offered: while(license.Suspended), do: d.move(license.Active, "The suspension is lifted.")},
		{name: "replace-key", offered: live, final: true, do: d.replaceKey},
		{name: "cancel", offered: live, final: true, do: d.move(license.Cancelled, "The license is cancelled.")},
		{name: "erase", offered: always, final: true, do: d.erase},
	}
}

func (d *dashboard) perform(a action) func(*gin.Context) error {
	return func(c *gin.Context) error {
		record, err := d.license(c)
		if err != nil {
			return err
		}
		var message string
		switch status := record.StatusAt(d.Licenses.Now()); {
		case !a.offered(record, status):
			err = refuse("That cannot be done to this license, which is now in the state %s.", status)
		case a.final && !form(c.Request.PostForm).Checked("confirm"):
			err = unconfirmed()
		default:
			if asked, err := d.askAbout(c, a, record); asked {
				return err
			}
			message, err = a.do(c, record)
		}
		return d.Site.Back(c, licenseRoute(record.ID), message, reword(err))
	}
}

func (d *dashboard) askAbout(c *gin.Context, a action, record query.Record) (asked bool, err error) {
	if a.edit == nil {
		return false, nil
	}
	a.asks.Back = licenseRoute(record.ID)
	return d.askFirst(c, a.asks, func() (license.Lockout, error) {
		edit, err := a.edit(c)
		if err != nil {
			return license.Lockout{}, err
		}
		return d.Billing.ForeseeEdit(c.Request.Context(), record.ID, edit)
	})
}

func (d *dashboard) edit(c *gin.Context, record query.Record, edit lifecycle.Edit) (query.Record, error) {
	if err := d.Billing.Edit(c.Request.Context(), cause(c), record.ID, edit); err != nil {
		return query.Record{}, err
	}
	return d.Query.Record(c.Request.Context(), record.ID)
}

func (d *dashboard) move(to license.Status, message string) func(*gin.Context, query.Record) (string, error) {
	return func(c *gin.Context, record query.Record) (string, error) {
		_, err := d.edit(c, record, lifecycle.Edit{Status: to})
		return message, err
	}
}

func (d *dashboard) extend(c *gin.Context, record query.Record) (string, error) {
	expiry, err := form(c.Request.PostForm).expiry(d.Site.Zone)
	day := func(t *time.Time) string {
		if t == nil {
			return "never"
		}
		return clock.Date(*t, d.Site.Zone)
	}
	switch {
	case err != nil:
		return "", err
	case !expiry.Set && isSupport(c):
		return "", refuse("Pick the last day.")
	case !expiry.Set:
		return "", refuse("Pick the last day, or check Never.")
	case expiry.Value == nil && record.TermWaits():
		return "", refuse("The term of this key has not begun. To make it lifetime, set a last day first.")
	case day(expiry.Value) == day(record.ExpiresAt):
		return "The expiry stays as it was.", nil // setting it would overrule the payments
	}
	_, err = d.edit(c, record, lifecycle.Edit{ExpiresAt: expiry, OnlyLonger: isSupport(c)})
	return "The expiry is now " + day(expiry.Value) + ".", err
}

func (d *dashboard) changeSeats(c *gin.Context, record query.Record) (string, error) {
	seats, err := form(c.Request.PostForm).seats()
	if err != nil {
		return "", err
	}
	record, err = d.edit(c, record, lifecycle.Edit{Seats: license.Some(seats)})
	return "The number of sites allowed is now " + record.Limit.Text() + ".", err
}

func (d *dashboard) changePlan(c *gin.Context, record query.Record) (string, error) {
	record, err := d.edit(c, record, lifecycle.Edit{Plan: c.PostForm("plan")})
	if err != nil {
		return "", err
	}
	return "The plan is now " + record.Plan.Name + ".", nil
}

func (d *dashboard) correctAddress(c *gin.Context, record query.Record) (string, error) {
	email, err := customer.ParseEmail("email", c.PostForm("email"))
	if err != nil {
		return "", err
	}
	_, err = d.edit(c, record, lifecycle.Edit{Email: email})
	return "The owner's address is now " + email + ".", err
}

func (d *dashboard) handOver(c *gin.Context, record query.Record) (string, error) {
	f := form(c.Request.PostForm)
	to := customer.Buyer{Email: customer.NormalEmail(f.Get("email")), Name: f.Get("name"), Organization: f.Get("organization")}
	if customer.SameAddress(to.Email, record.Customer.Email) {
		return "", refuse("The license belongs to %s already.", to.Email)
	}
	return "The license now belongs to " + to.Email + ".", d.Licenses.HandOver(c.Request.Context(), cause(c), record.ID, to)
}

func (d *dashboard) resendKey(c *gin.Context, record query.Record) (string, error) {
	return "The key is on its way to " + record.Customer.Email + ".", d.Licenses.ResendKey(c.Request.Context(), cause(c), record.ID)
}

func (d *dashboard) replaceKey(c *gin.Context, record query.Record) (string, error) {
	err := d.Licenses.ReplaceKey(c.Request.Context(), cause(c), record.ID)
	return "The license has a new key, and the old one no longer works.", err
}

func (d *dashboard) erase(c *gin.Context, record query.Record) (string, error) {
	return erased, d.EraseOwner(c.Request.Context(), cause(c), record.ID)
}
