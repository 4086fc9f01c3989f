package lifecycle

import (
	"time"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// expiryToSet gives the expiry of an edit, unless that only repeats the present one and must not be pinned.
// A deal's key shows no expiry while its term waits, so sending that back does not mean lifetime.
func (l *locked) expiryToSet(edit Edit) (none license.Optional[*time.Time], err error) {
	if !edit.ExpiresAt.Set || l.Status == license.Cancelled {
		return edit.ExpiresAt, nil
	}
	waiting, err := waitingKey(l.tx.db, l.ID)
	if err != nil {
		return none, err
	}
	wanted := edit.ExpiresAt.Value
	switch unchanged := expiryText(wanted) == expiryText(l.ExpiresAt); {
	case unchanged && (edit.OnlyLonger || waiting != nil):
		return none, nil
	case !edit.OnlyLonger:
	case wanted == nil:
		return none, license.Refuse(license.CodeInvalidRequest, "expires_at must be a date. Only an admin can make a license lifetime.")
	case waiting != nil:
		if end := waiting.WaitingTerm.Add(l.tx.Now, 1); wanted.Before(end) {
			return none, license.Refuse(license.CodeInvalidRequest, "expires_at cannot be before %s, when the term would end if it began now.", expiryText(&end))
		}
	case isEarlier(wanted, l.ExpiresAt):
		return none, license.Refuse(license.CodeInvalidRequest, "expires_at can only be moved later. An admin can shorten a license.")
	}
	return edit.ExpiresAt, nil
}

// isEarlier compares expiries, of which nil is lifetime.
func isEarlier(a, b *time.Time) bool {
	return a != nil && (b == nil || a.Before(*b))
}

func (l *locked) editExpiry(edit Edit) (err error) {
	if !edit.ExpiresAt.Set {
		return nil
	}
	if l.ExpiresAt, err = checkExpiry(edit.ExpiresAt.Value); err != nil {
		return err
	}
	return l.pinExpiry()
}

// pinExpiry makes billing add up to the expiry, which also stands in for a deal's term that has yet to begin.
func (l *locked) pinExpiry() error {
	pinned, err := l.expiryLessGifts()
	if err != nil {
		return err
	}
	if err := l.tx.db.Model(&models.DealKey{LicenseID: l.ID}).Update("waiting_term", "").Error; err != nil {
		return err
	}
	return l.entitlement().Updates(map[string]any{"expiry_pinned": true, "pinned_expiry": pinned, "pinned_in_trial": l.NeverPaid}).Error
}

// expiryLessGifts gives the date to pin. Gifts that the license keeps go on top of that, and the others are deleted.
func (l *locked) expiryLessGifts() (*time.Time, error) {
	gifts := l.tx.db.Model(&models.Gift{}).Where("license_id = ?", l.ID)
	if !l.keepsGifts() {
		l.RenewsAt, l.BoughtUntil = nil, nil
		return l.ExpiresAt, gifts.Delete(&models.Gift{}).Error
	}
	var days int
	err := gifts.Select("COALESCE(SUM(days), 0)").Scan(&days).Error
	l.BoughtUntil = new(l.ExpiresAt.UTC().AddDate(0, 0, -days))
	return l.BoughtUntil, err
}

// keepsGifts reports whether gifts are not used up yet, and the new expiry is a date that takes nothing from them.
func (l *locked) keepsGifts() bool {
	hasDaysLeft := l.BoughtUntil != nil && !license.HasEnded(l.saved.ExpiresAt, l.tx.Now)
	return hasDaysLeft && l.ExpiresAt != nil && !isEarlier(l.ExpiresAt, l.saved.ExpiresAt)
}
