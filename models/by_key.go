package models

import (
	"context"
	"database/sql"
	"time"
)

// These are the queries behind the cache, so the one for a key is prepared, and both are scanned by hand.
const (
	seatedQuery = `SELECT l.id, l.key_hash, l.plan_id, l.status, l.expires_at, l.never_paid, l.held, l.quantity, l.extra_seats, l.seat_override,
	l.auto_renews, l.subscription, l.grace_until, l.reference, l.blocked,
	a.id, a.code, a.product_id, a.site, a.free, a.fingerprint, a.activated_at, a.released_by
	FROM kb_licenses l LEFT JOIN kb_activations a ON a.license_id = l.id AND a.newest = TRUE`
	byKeyQuery   = seatedQuery + " WHERE l.key_hash = ?"
	betweenQuery = seatedQuery + " WHERE l.id BETWEEN ? AND ? ORDER BY l.id"
)

// Seated is what a verdict needs of a license, and each site's newest activations in no order.
type Seated struct {
	License
	Activations []Activation
}

// LicenseByKey gives nil for an unknown key.
func (db *DB) LicenseByKey(ctx context.Context, hash []byte) (*Seated, error) {
	found, err := scanSeated(db.byKey.QueryContext(ctx, hash))
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], nil
}

// LicensesUpTo reads the next licenses at or below an id, oldest first, or none if there are no more. Ids can have large gaps.
func (db *DB) LicensesUpTo(ctx context.Context, id int64, atMost int) ([]Seated, error) {
	var ids []int64
	if err := db.Read(ctx).Model(&License{}).Where("id <= ?", id).Order("id DESC").Limit(atMost).Pluck("id", &ids).Error; err != nil || len(ids) == 0 {
		return nil, err
	}
	return scanSeated(db.Read(ctx).Raw(betweenQuery, ids[len(ids)-1], ids[0]).Rows())
}

// scanSeated needs the rows of each license together.
func scanSeated(rows *sql.Rows, err error) (found []Seated, _ error) {
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }() // Err reports what matters

	var (
		l                                   License
		id, product                         sql.NullInt64
		code, site, fingerprint, releasedBy sql.NullString
		free                                sql.NullBool
		activatedAt                         sql.Null[time.Time]
	)
	for rows.Next() {
		err := rows.Scan(&l.ID, &l.KeyHash, &l.PlanID, (*string)(&l.Status), &l.ExpiresAt, &l.NeverPaid, &l.Held, &l.Quantity, (*int)(&l.ExtraSeats), &l.SeatOverride,
			&l.AutoRenews, &l.Subscription, &l.GraceUntil, &l.Reference, &l.Blocked,
			&id, &code, &product, &site, &free, &fingerprint, &activatedAt, &releasedBy)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 || found[len(found)-1].ID != l.ID {
			found = append(found, Seated{License: l})
		}
		if last := &found[len(found)-1]; id.Valid {
			last.Activations = append(last.Activations, Activation{
				ID: id.Int64, Code: code.String, ProductID: product.Int64, Site: site.String, Free: free.Bool,
				Fingerprint: fingerprint.String, ActivatedAt: activatedAt.V, ReleasedBy: releasedBy.String,
			})
		}
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	return found, nil
}
