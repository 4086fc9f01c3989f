package query

import (
	"context"
	"strings"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// OverviewDays is how far an Overview looks back for sales, and ahead for expiries.
const OverviewDays = 30

const expiringShown = 8

// Overview is the state of the whole installation.
type Overview struct {
	Counts map[license.Status]int64 // has every state
	// ExpiringCount counts the trial and active licenses that end within OverviewDays, whether or not they renew by themselves.
	ExpiringCount int64
	Expiring      []Record   // the first few of them to end, with masked keys
	Days          []DaySales // oldest first, ending with today
	OpenAlerts    int64
}

// DaySales counts the licenses that were issued and renewed on one day. Old purchases that were brought in are neither.
type DaySales struct {
	Day          time.Time // its start, in the zone asked for
	New, Renewed int64
}

// Overview sums the installation up. Its days are those of zone.
func (r *Reader) Overview(ctx context.Context, zone *time.Location) (o Overview, err error) {
	db, now := r.db.Read(ctx), r.licenses.Now()
	if o.Counts, err = countByStatus(db, now); err != nil {
		return Overview{}, err
	}
	if err := endingSoon(db, now, license.Trial, license.Active).Count(&o.ExpiringCount).Error; err != nil {
		return Overview{}, err
	}
	first, err := r.Expiring(ctx, models.Page{Limit: expiringShown})
	if err != nil {
		return Overview{}, err
	}
	o.Expiring = first.Rows
	if o.Days, err = salesByDay(db, now.In(zone)); err != nil {
		return Overview{}, err
	}
	o.OpenAlerts, err = r.CountAlerts(ctx)
	return o, err
}

// countByStatus is one statement, so that a license which changes meanwhile is counted once.
func countByStatus(db *gorm.DB, now time.Time) (map[license.Status]int64, error) {
	var n struct{ Trial, Active, Expired, Suspended, Cancelled, EndedTrial, EndedActive int64 }
	in := func(status license.Status) *gorm.DB {
		return db.Model(&models.Tally{}).Select("licenses").Where("status = ?", status)
	}
	ended := func(status license.Status) *gorm.DB {
		return db.Model(&models.License{}).Select("COUNT(*)").Where("status = ? AND expires_at <= ?", status, now)
	}
	err := db.Raw(`SELECT (?) AS trial, (?) AS active, (?) AS expired, (?) AS suspended, (?) AS cancelled, (?) AS ended_trial, (?) AS ended_active`,
		in(license.Trial), in(license.Active), in(license.Expired), in(license.Suspended), in(license.Cancelled), ended(license.Trial), ended(license.Active)).Scan(&n).Error
	return map[license.Status]int64{
		license.Trial: n.Trial - n.EndedTrial, license.Active: n.Active - n.EndedActive, license.Expired: n.Expired + n.EndedTrial + n.EndedActive,
		license.Suspended: n.Suspended, license.Cancelled: n.Cancelled,
	}, err
}

// salesByDay gives each day a range of its own, because neither database can be trusted to know the zone.
func salesByDay(db *gorm.DB, today time.Time) ([]DaySales, error) {
	start := func(i int) time.Time {
		noon := time.Date(today.Year(), today.Month(), today.Day()+i+1-OverviewDays, 12, 0, 0, 0, today.Location())
		midnight := time.Date(noon.Year(), noon.Month(), noon.Day(), 0, 0, 0, 0, noon.Location())
		if midnight.Day() != noon.Day() { // summer time skipped it
			midnight, _ = noon.ZoneBounds()
		}
		return midnight
	}
	var counts []any
	for i := range OverviewDays {
		of := func(eventType string) *gorm.DB {
			return db.Model(&models.Event{}).Select("COUNT(*)").
				Where("type = ? AND at >= ? AND at < ? AND quiet = ?", eventType, start(i).UTC(), start(i+1).UTC(), false)
		}
		counts = append(counts, i, of(license.EventCreated), of(license.EventRenewed))
	}
	const oneDay = "SELECT ? AS place, (?) AS created, (?) AS renewed"
	var rows []struct {
		Place            int
		Created, Renewed int64
	}
	err := db.Raw(oneDay+strings.Repeat(" UNION ALL "+oneDay, OverviewDays-1), counts...).Scan(&rows).Error
	days := make([]DaySales, OverviewDays)
	for _, row := range rows {
		days[row.Place] = DaySales{Day: start(row.Place), New: row.Created, Renewed: row.Renewed}
	}
	return days, err
}
