package lifecycle

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// followFingerprint notes that a site runs on another server.
// The verdict stands whether or not that is stored, and the site's next call tries again.
func (s *Service) followFingerprint(ctx context.Context, l license.License, seat license.Seat, ask license.Ask) (ok bool) {
	parts := l.Plan.Product.Parts
	product := parts[slices.IndexFunc(parts, func(p *catalog.Product) bool { return p.ID == seat.ProductID })]
	if fingerprint := l.FingerprintFor(product, ask); fingerprint != "" && fingerprint != seat.Fingerprint {
		if err := s.storeFingerprint(ctx, l.ID, seat, fingerprint); err != nil {
			slog.Warn("cannot store a fingerprint", "activation", seat.Code, "error", err)
			return false
		}
	}
	return true
}

// fingerprintPatience is short, because a site that waits for its verdict may give up after five seconds.
const fingerprintPatience = 2 * time.Second

func (s *Service) storeFingerprint(ctx context.Context, licenseID int64, seat license.Seat, fingerprint string) error {
	ctx, cancel := context.WithTimeout(ctx, fingerprintPatience)
	defer cancel()
	return s.transact(ctx, string(license.BySite), func(tx *Tx) error {
		if _, err := tx.lock(licenseID); err != nil {
			return err
		}
		stored := tx.db.Model(&models.Activation{}).Where("id = ? AND fingerprint <> ?", seat.ID, fingerprint).Update("fingerprint", fingerprint)
		if stored.RowsAffected > 0 {
			detail := seat.Site + " has another server fingerprint."
			if seat.Fingerprint == "" {
				detail = seat.Site + " sent its first server fingerprint."
			}
			tx.log(tx.why, models.Event{LicenseID: licenseID, Type: license.EventFingerprintChanged, ActivationID: &seat.ID, Detail: detail})
		}
		return stored.Error
	})
}
