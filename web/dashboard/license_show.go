package dashboard

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/releases"
	"keybridge/web/page"
)

type licensePage struct {
	query.Record
	Status         license.Status
	InGrace        bool
	IsAdmin        bool
	Notes          models.List[models.CustomerNote] // the newest on its owner
	Offers         map[string]bool                  // by the name of an action
	Form           form
	Zone           *time.Location
	AutoDeactivate bool
	EndWarning     string // of what ends the key
	TakesSitesBack bool
	LastRelease    lifecycle.Release

	SiteQuery              string
	ActiveSites, PastSites paged[lifecycle.Activation]
	Blocks                 paged[string]
	Purchases              paged[purchase]
	Payments               paged[payment]
	Downloads              paged[releases.Download]
	History                paged[entry]
}

func licenseRoute(id int64) string {
	return fmt.Sprint(licensesRoute, "/", id)
}

// license reads the license in the path.
func (d *dashboard) license(c *gin.Context) (query.Record, error) {
	id, err := page.ID(c, "id")
	if err != nil {
		return query.Record{}, err
	}
	return d.Query.Record(c.Request.Context(), id)
}

func (d *dashboard) showLicense(c *gin.Context) error {
	record, err := d.license(c)
	if err != nil {
		return err
	}
	now := d.Licenses.Now()
	view := licensePage{
		Record: record, Status: record.StatusAt(now), InGrace: license.Judge(record.License, license.Ask{}, now) == license.InGrace,
		Offers: map[string]bool{}, Form: d.licenseForm(record), Zone: d.Site.Zone, AutoDeactivate: d.Settings.AutoDeactivate,
		EndWarning: license.LockoutOf(record.License, license.License{}, now).Warning(d.Site.Zone),
	}
	for _, a := range d.actions() {
		view.Offers[a.name] = a.offered(record, view.Status) && may(c, http.MethodPost, licensesRoute+"/:id/"+a.name)
	}
	view.Offers["block"] = view.Status != license.Cancelled && may(c, http.MethodPost, licensesRoute+"/:id/block")
	view.Offers["unblock"] = may(c, http.MethodPost, licensesRoute+"/:id/unblock")
	if view.IsAdmin = !isSupport(c); !view.IsAdmin {
		view.Key = "" // or support could export them one by one
	}
	for _, section := range []func(*gin.Context, *licensePage) error{
		d.readNotes, d.readSites, d.readBlocks, d.readLastRelease, d.readPurchases, d.readPayments, d.readDownloads, d.readHistory,
	} {
		if err := section(c, &view); err != nil {
			return err
		}
	}
	return d.pages.Show(c, "license", view)
}

func (d *dashboard) licenseForm(record query.Record) form {
	f := form{}
	f.check("never", record.ExpiresAt == nil)
	if record.ExpiresAt != nil {
		f.set("expires", record.ExpiresAt.In(d.Site.Zone).Format(time.DateOnly))
	}
	if record.SeatOverride {
		f.set("seats", record.Limit.Text())
	}
	return f
}

// HeldBy names those who have suspended the license.
func (l licensePage) HeldBy() string {
	var names []string
	for _, owner := range l.Holds {
		switch owner {
		case license.AdminHold:
			names = append(names, "an admin")
		case license.StoreHold:
			names = append(names, "the shop")
		default:
			names = append(names, "a disputed payment")
		}
	}
	return strings.Join(names, " and ")
}

func (d *dashboard) readDownloads(c *gin.Context, view *licensePage) (err error) {
	view.Downloads, err = readPaged(c, "downloads", sectionSize, func(p models.Page) (models.List[releases.Download], error) {
		return d.Releases.Downloads(c.Request.Context(), view.ID, p)
	})
	return err
}

func (d *dashboard) readNotes(c *gin.Context, view *licensePage) error {
	owner, err := d.Query.Customer(c.Request.Context(), view.Customer.ID)
	if err == nil {
		view.Notes, err = d.Query.NotesOn(c.Request.Context(), owner.Person, models.Page{Limit: 1})
	}
	return err
}
