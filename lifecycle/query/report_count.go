package query

import (
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/report"
	"keybridge/models"
)

// countedAtOnce keeps each statement short, so that a count holds no connection for long.
const countedAtOnce = 2000

type countedLicense struct {
	ID, ProductID int64
	ExpiresAt     *time.Time
	NeverPaid     bool
}

// countAll goes through every license.
func countAll(db *gorm.DB, now time.Time, zone *time.Location) (*report.Count, error) {
	count := report.NewCount(now, zone)
	for after := int64(0); ; {
		var licenses []countedLicense
		if err := db.Model(&models.License{}).Where("id > ?", after).Order("id").Limit(countedAtOnce).Find(&licenses).Error; err != nil {
			return nil, err
		}
		if len(licenses) == 0 {
			count.Finish()
			return count, nil
		}
		last := licenses[len(licenses)-1].ID
		theirs := db.Where("license_id > ? AND license_id <= ?", after, last).Session(&gorm.Session{})
		if err := countTerms(theirs, licenses, count); err != nil {
			return nil, err
		}
		if err := countSites(theirs, count); err != nil {
			return nil, err
		}
		after = last
	}
}

func countTerms(theirs *gorm.DB, licenses []countedLicense, count *report.Count) error {
	var events []models.Event
	err := theirs.Select("license_id, type, at, new_status, CASE WHEN type = ? THEN detail ELSE '' END AS detail", license.EventRenewed).
		Where("type IN ? OR new_status = ?", []string{license.EventCreated, license.EventRenewed}, license.Cancelled).Order("license_id, id").Find(&events).Error
	if err != nil {
		return err
	}
	byLicense := map[int64][]models.Event{}
	for _, event := range events {
		byLicense[event.LicenseID] = append(byLicense[event.LicenseID], event)
	}
	for _, l := range licenses {
		count.AddLicense(l.ProductID, historyOf(l, byLicense[l.ID]))
	}
	return nil
}

func historyOf(l countedLicense, events []models.Event) report.History {
	h := report.History{ExpiresAt: orLifetime(l.ExpiresAt), NeverPaid: l.NeverPaid}
	for _, event := range events {
		if event.NewStatus == license.Cancelled {
			h.CancelledAt = event.At
		}
		switch event.Type {
		case license.EventCreated:
			h.KnownSince = event.At
		case license.EventRenewed:
			payment := report.Payment{At: event.At, EndsTrial: lifecycle.EndsTrial(event)}
			if from, to, moved := lifecycle.ExpiriesIn(event); moved {
				payment.From, payment.To = orLifetime(from), orLifetime(to)
			}
			h.Payments = append(h.Payments, payment)
		}
	}
	return h
}

func orLifetime(expiresAt *time.Time) time.Time {
	if expiresAt == nil {
		return report.Lifetime()
	}
	return *expiresAt
}

func countSites(theirs *gorm.DB, count *report.Count) error {
	const software = "product_id, product_version, wp_version, php_version"
	var groups []struct {
		models.Activation
		Sites int64
	}
	err := theirs.Model(&models.Activation{}).Select(software+", COUNT(*) AS sites").
		Where("deactivated_at IS NULL AND free = ? AND last_seen_at >= ?", false, count.At.Add(-report.InUseFor)).Group(software).Scan(&groups).Error
	for _, group := range groups {
		count.AddSites(group.ProductID, group.Software(), group.Sites)
	}
	return err
}
