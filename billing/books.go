package billing

import (
	"encoding/json"
	"fmt"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle"
	"keybridge/models"
)

// books reads and writes facts and purchases within one transaction.
type books struct {
	*lifecycle.Tx
	stores map[string]Store
	// asking says that the caller will put the questions that come up to the store, so work may wait for the answers.
	asking bool
}

// online reports whether the store of a thing can be asked about it.
func (b books) online(ref Ref) bool {
	store := b.stores[ref.Store()]
	return store != nil && store.Online()
}

// awaitsDetails reports whether an order's licenses should wait for the store to say what was refunded.
func (b books) awaitsDetails(o *Order) bool {
	return b.asking && b.online(o.Ref) && o.lacksDetails()
}

// awaitsAddress reports whether a subscription's license should wait for the store to say whose it is.
func (b books) awaitsAddress(s *Subscription) (bool, error) {
	if !s.Invoiced || s.Buyer.Account == "" || !b.asking || !b.online(s.Ref) {
		return false, nil
	}
	account, err := load[Account](b, Ref(s.Buyer.Account))
	return account.fact == nil, err
}

// stored is a fact with its row. The fact is nil if nothing is known, or nothing but a removal.
type stored[T any] struct {
	row  models.Fact
	fact *T
	// isNew says that it had no row before, so that no purchase or alert can refer to it. That saves looking for them.
	isNew bool
}

// removed reports whether the record is in the trash or deleted, and has not come back since.
// A deletion has no time of its own, so the time of the trashing that came with it is the better one.
func removed(row models.Fact, asOf time.Time) bool {
	at := row.TrashedAt
	if at == nil {
		at = row.DeletedAt
	}
	return at != nil && !at.Before(asOf)
}

func load[T any](b books, ref Ref) (stored[T], error) {
	if ref == "" {
		return stored[T]{}, nil
	}
	all, err := loadAll[T](b.DB.Where("ref = ?", ref))
	if len(all) == 0 {
		return stored[T]{row: models.Fact{Ref: string(ref), FirstSeenAt: b.Now}, isNew: true}, err
	}
	return all[0], err
}

func loadAll[T any](query *gorm.DB) ([]stored[T], error) {
	var rows []models.Fact
	if err := query.Find(&rows).Error; err != nil {
		return nil, err
	}
	all := make([]stored[T], len(rows))
	for i, row := range rows {
		var err error
		if all[i], err = decode[T](row); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func decode[T any](row models.Fact) (stored[T], error) {
	s := stored[T]{row: row}
	if row.Data == "" {
		return s, nil
	}
	if err := json.Unmarshal([]byte(row.Data), &s.fact); err != nil {
		return stored[T]{}, fmt.Errorf("reading %s: %w", row.Ref, err)
	}
	return s, nil
}

// mentioning loads the facts of the wanted kinds that refer to any of the refs.
func mentioning[T any](b books, wanted func(Ref) bool, refs ...Ref) ([]stored[T], error) {
	all, err := b.mentioners(refs)
	if err != nil {
		return nil, err
	}
	return loadOfKind[T](b, wanted, all)
}

// mentioners gives the ids and refs of the facts that refer to any of the refs.
func (b books) mentioners(refs []Ref) (rows []models.Fact, err error) {
	err = b.DB.Raw("SELECT f.id, f.ref FROM kb_mentions m JOIN kb_facts f ON f.id = m.fact_id WHERE m.ref IN ?", refs).Scan(&rows).Error
	return rows, err
}

func loadOfKind[T any](b books, wanted func(Ref) bool, rows []models.Fact) ([]stored[T], error) {
	var ids []int64
	for _, row := range rows {
		if wanted(Ref(row.Ref)) {
			ids = append(ids, row.ID)
		}
	}
	if len(ids) == 0 {
		return nil, nil
	}
	return loadAll[T](b.DB.Where("id IN ?", ids).Order("id"))
}

// index lets the fact be found by the refs.
func (b books) index(factID int64, refs []Ref) error {
	var mentions []models.Mention
	for _, ref := range union(refs, nil) {
		mentions = append(mentions, models.Mention{Ref: string(ref), FactID: factID})
	}
	if mentions == nil {
		return nil
	}
	return b.DB.Clauses(clause.OnConflict{DoNothing: true}).Create(&mentions).Error
}
