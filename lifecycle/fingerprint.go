package lifecycle

import (
	"context"
	"log/slog"
	"time"

	"keybridge/models"
)

// followFingerprint notes that a site runs on another server.
// The verdict stands whether or not that is stored, and the site's next call tries again.
func (s *Service) followFingerprint(ctx context.Context, l License, seat Seat, ask Ask) (ok bool) {
	product := first(l.Plan.Product.Parts, func(p *Product) bool { return p.ID == seat.ProductID })
	if fingerprint := l.fingerprintFor(product, ask); fingerprint != "" && fingerprint != seat.Fingerprint {
		if err := s.storeFingerprint(ctx, l.ID, seat, fingerprint); err != nil {
			slog.Warn("cannot store a fingerprint", "activation", seat.Code, "error", err)
			return false
		}
	}
	return true
}

// fingerprintPatience is short, because a site that waits for its verdict may give up after five seconds.
const fingerprintPatience = 2 * time.Second

func (s *Service) storeFingerprint(ctx context.Context, licenseID int64, seat Seat, fingerprint string) error {
	ctx, cancel := context.WithTimeout(ctx, fingerprintPatience)
	defer cancel()
	return s.transact(ctx, string(BySite), func(tx *Tx) error {
		if _, err := tx.lock(licenseID); err != nil {
			return err
		}
		stored := tx.DB.Model(&models.Activation{}).Where("id = ? AND fingerprint <> ?", seat.ID, fingerprint).Update("fingerprint", fingerprint)
		if stored.RowsAffected > 0 {
			detail := seat.Site + " has another server fingerprint."
			if seat.Fingerprint == "" {
				detail = seat.Site + " sent its first server fingerprint."
			}
			tx.log(models.Event{LicenseID: licenseID, Type: EventFingerprintChanged, ActivationID: &seat.ID, Detail: detail})
		}
		return stored.Error
	})
}
