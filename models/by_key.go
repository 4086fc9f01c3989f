package models

import (
	"context"
	"database/sql"
	"time"
)

// This is the one query behind a validation that the cache cannot answer, so it is prepared and scanned by hand.
const byKeyQuery = `SELECT l.id, l.plan_id, l.status, l.expires_at, l.never_paid, l.held, l.quantity, l.extra_seats, l.seat_override,
	l.auto_renews, l.subscription, l.grace_until, l.reference, l.blocked,
	a.id, a.code, a.product_id, a.site, a.free, a.fingerprint, a.activated_at, a.released_by
	FROM kb_licenses l LEFT JOIN kb_activations a ON a.license_id = l.id AND a.newest = TRUE WHERE l.key_hash = ?`

// LicenseByKey reads what a verdict needs of a license and of each site's newest activations, in no order. An unknown key gives nil.
func (db *DB) LicenseByKey(ctx context.Context, hash []byte) (*License, []Activation, error) {
	rows, err := db.byKey.QueryContext(ctx, hash)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = rows.Close() }() // Err reports what matters

	var (
		l                                   = License{KeyHash: hash}
		activations                         []Activation
		id, product                         sql.NullInt64
		code, site, fingerprint, releasedBy sql.NullString
		free                                sql.NullBool
		activatedAt                         sql.Null[time.Time]
	)
	for rows.Next() {
		err := rows.Scan(&l.ID, &l.PlanID, (*string)(&l.Status), &l.ExpiresAt, &l.NeverPaid, &l.Held, &l.Quantity, (*int)(&l.ExtraSeats), &l.SeatOverride,
			&l.AutoRenews, &l.Subscription, &l.GraceUntil, &l.Reference, &l.Blocked,
			&id, &code, &product, &site, &free, &fingerprint, &activatedAt, &releasedBy)
		if err != nil {
			return nil, nil, err
		}
		if id.Valid {
			activations = append(activations, Activation{
				ID: id.Int64, Code: code.String, ProductID: product.Int64, Site: site.String, Free: free.Bool,
				Fingerprint: fingerprint.String, ActivatedAt: activatedAt.V, ReleasedBy: releasedBy.String,
			})
		}
	}
	if err := rows.Err(); err != nil || l.ID == 0 {
		return nil, nil, err
	}
	return &l, activations, nil
}
