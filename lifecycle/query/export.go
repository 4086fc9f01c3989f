package query

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

const exportPage = 500

// Exported is a license with its whole key, and with what another installation needs to continue it.
type Exported struct {
	Record
	Seats []license.Seat // those that sites hold now, oldest first

	// The stores' ids, or empty.
	WooOrder, WooSubscription, StripeSubscription string
}

// Export hands out the licenses that a filter finds, oldest first. It holds no connection while each runs.
func (r *Reader) Export(ctx context.Context, filter Filter, each func(Exported) error) error {
	db := r.db.Read(ctx)
	// The filter runs once. Run for each page, it would sort all that it finds every time.
	ids, err := r.IDs(ctx, filter)
	if err != nil {
		return err
	}
	for page := range slices.Chunk(ids, exportPage) {
		licenses, err := r.exported(db, page)
		if err != nil {
			return err
		}
		for _, license := range licenses {
			if err := each(license); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Reader) exported(db *gorm.DB, ids []int64) ([]Exported, error) {
	var rows []models.License
	if err := db.Where("id IN ?", ids).Order("id").Find(&rows).Error; err != nil {
		return nil, err
	}
	records, err := r.records(db, rows...)
	if err != nil {
		return nil, err
	}
	orders, subscriptions, err := salesOf(db, ids)
	if err != nil {
		return nil, err
	}
	licenses := make([]Exported, len(rows))
	for i, record := range records {
		if record.Key, err = r.licenses.Vault().Open(rows[i].KeySealed); err != nil {
			return nil, err
		}
		// The running subscription leads, because its renewals are the ones still to come.
		subscribed := append([]string{record.Subscription}, subscriptions[record.ID]...)
		licenses[i] = Exported{
			Record:             record,
			Seats:              slices.DeleteFunc(slices.Clone(record.Seats), func(s license.Seat) bool { return s.ReleasedBy != "" || !s.IsFor(record.Products("")) }),
			WooOrder:           firstID(orders[record.ID], license.WooOrderRef),
			WooSubscription:    firstID(subscribed, license.WooSubscriptionRef),
			StripeSubscription: firstID(subscribed, license.StripeSubscriptionRef),
		}
	}
	return licenses, nil
}

// salesOf lists for each license the refs among which to look: its ties, and then its orders oldest first, or its subscriptions newest first.
// Those that were taken back come last, because an import would have the license fall with them.
func salesOf(db *gorm.DB, ids []int64) (orders, subscriptions map[int64][]string, err error) {
	var ties []models.Tie
	if err := db.Where("license_id IN ?", ids).Order("ref").Find(&ties).Error; err != nil {
		return nil, nil, err
	}
	var purchases []models.Purchase
	err = db.Select("license_id", "source", "bought_in", "standing").Where("license_id IN ? AND addon_seats = 0", ids).Order("paid_at, id").Find(&purchases).Error
	orders, subscriptions = map[int64][]string{}, map[int64][]string{}
	for _, tie := range ties {
		orders[tie.LicenseID] = append(orders[tie.LicenseID], tie.Ref)
		subscriptions[tie.LicenseID] = append(subscriptions[tie.LicenseID], tie.Ref)
	}
	for _, p := range purchases {
		orders[*p.LicenseID] = append(orders[*p.LicenseID], cmp.Or(p.BoughtIn, p.Source))
	}
	for _, p := range slices.Backward(purchases) {
		subscriptions[*p.LicenseID] = append(subscriptions[*p.LicenseID], p.Source)
	}
	for _, p := range purchases {
		if id := *p.LicenseID; p.Standing == models.Refunded || p.Standing == models.ChargedBack {
			orders[id], subscriptions[id] = putLast(orders[id], cmp.Or(p.BoughtIn, p.Source)), putLast(subscriptions[id], p.Source)
		}
	}
	return orders, subscriptions, err
}

func putLast(refs []string, last string) []string {
	return append(slices.DeleteFunc(refs, func(ref string) bool { return ref == last }), last)
}

// firstID passes over an id that the shop has since given to another order or subscription.
func firstID(refs []string, start string) string {
	for _, ref := range refs {
		if id, found := strings.CutPrefix(ref, start); found && !strings.Contains(id, license.RetiredMark) {
			return id
		}
	}
	return ""
}
