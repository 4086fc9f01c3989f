package query

import (
	"context"
	"encoding/json"
	"net/url"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/report"
	"keybridge/models"
)

const (
	// countedOnRequest is how many licenses can be counted while someone waits. With more, a report shows the job's last count.
	countedOnRequest = 10_000
	recountAfter     = 6 * time.Hour
)

// Report gives the figures that the fields product and month ask for. Its months are those of zone.
func (r *Reader) Report(ctx context.Context, fields url.Values, zone *time.Location) (report.Report, error) {
	db, present := r.db.Read(ctx), report.MonthOf(r.licenses.Now().In(zone))
	month, err := report.ParseMonth(fields.Get("month"), present)
	if err != nil {
		return report.Report{}, err
	}
	products, err := r.productsNamed(ctx, fields.Get("product"))
	if err != nil {
		return report.Report{}, err
	}
	latest, err := r.latestCount(db, present, zone)
	if err != nil {
		return report.Report{}, err
	}
	ofMonth := latest
	if month != present {
		ofMonth, err = storedCount(db.Where("month = ?", month))
	}
	return report.Of(products, month, zone, latest, ofMonth), err
}

func (r *Reader) productsNamed(ctx context.Context, slug string) ([]*catalog.Product, error) {
	current, err := r.licenses.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	if slug == "" {
		return current.Products, nil
	}
	if product := current.Product(slug); product != nil {
		return []*catalog.Product{product}, nil
	}
	return nil, license.Refuse(license.CodeNotFound, "There is no such product.")
}

func (r *Reader) latestCount(db *gorm.DB, present report.Month, zone *time.Location) (*report.Count, error) {
	licenses, err := countLicenses(db)
	if err != nil {
		return nil, err
	}
	if licenses <= countedOnRequest {
		return countAll(db, r.licenses.Now(), zone)
	}
	return storedCount(db.Where("month <= ?", present).Order("month DESC"))
}

func countLicenses(db *gorm.DB) (licenses int64, err error) {
	err = db.Model(&models.Tally{}).Select("COALESCE(SUM(licenses), 0)").Scan(&licenses).Error
	return licenses, err
}

func storedCount(which *gorm.DB) (count *report.Count, err error) {
	row, err := models.Find[models.Report](which)
	if row == nil {
		return nil, err
	}
	err = json.Unmarshal([]byte(row.Figures), &count)
	return count, err
}

// KeepCount stores the present month's count if that is due. The last one of a month is all that is kept of its versions.
func (r *Reader) KeepCount(ctx context.Context, zone *time.Location) error {
	db, now := r.db.Read(ctx), r.licenses.Now()
	month := report.MonthOf(now.In(zone))
	stored, err := storedCount(db.Where("month = ?", month))
	if err != nil {
		return err
	}
	if stored != nil && stored.Zone == zone.String() && now.Sub(stored.At).Abs() < recountAfter {
		return nil
	}
	if licenses, err := countLicenses(db); licenses == 0 {
		return err
	}
	_, err = r.db.WithLease(ctx, "reports", func(ctx context.Context) error {
		count, err := countAll(r.db.Read(ctx), now, zone)
		if err != nil {
			return err
		}
		figures, err := json.Marshal(count)
		if err != nil {
			return err
		}
		return r.db.Write(ctx, func(tx *gorm.DB) error {
			return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&models.Report{Month: string(month), CountedAt: now, Figures: string(figures)}).Error
		})
	})
	return err
}
