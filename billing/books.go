package billing

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle"
	"keybridge/models"
)

// books reads and writes facts and purchases within one transaction.
type books struct {
	*lifecycle.Tx
}

// snapshot is a pointer to a kind of fact of which the newest state is kept.
type snapshot[T any] interface {
	*T
	About() Ref
	asOf() time.Time
	// outranks may decide between two snapshots before their times are compared.
	outranks(other *T) (decided, wins bool)
	// remember takes from another snapshot what is true whichever is newer.
	remember(other *T)
	mentions() []Ref
}

func (s Snapshot) asOf() time.Time { return s.AsOf }

// stored is a fact with its row. Fact is nil if nothing but a removal is known.
type stored[T any] struct {
	row  models.Fact
	fact *T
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
		return stored[T]{row: models.Fact{Ref: string(ref), FirstSeenAt: b.Now}}, err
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
		all[i].row = row
		if row.Data == "" {
			continue
		}
		if err := json.Unmarshal([]byte(row.Data), &all[i].fact); err != nil {
			return nil, fmt.Errorf("reading %s: %w", row.Ref, err)
		}
	}
	return all, nil
}

// mentioning loads the facts of the wanted kinds that refer to any of the refs.
func mentioning[T any](b books, wanted func(Ref) bool, refs ...Ref) ([]stored[T], error) {
	var rows []models.Fact
	err := b.DB.Raw("SELECT f.id, f.ref FROM kb_mentions m JOIN kb_facts f ON f.id = m.fact_id WHERE m.ref IN ?", refs).Scan(&rows).Error
	var ids []int64
	for _, row := range rows {
		if wanted(Ref(row.Ref)) {
			ids = append(ids, row.ID)
		}
	}
	if len(ids) == 0 {
		return nil, err
	}
	return loadAll[T](b.DB.Where("id IN ?", ids).Order("id"))
}

// keep merges a snapshot into what is stored: the newer one wins, and on a tie the later arrival.
// It reports whether anything is new.
func keep[T any, P snapshot[T]](b books, incoming P, arrival int64) (stored[T], bool, error) {
	known, err := load[T](b, incoming.About())
	if err != nil {
		return known, false, err
	}
	winner, loser := P(new(*incoming)), P(known.fact)
	winner.remember(incoming)
	if loser != nil {
		decided, wins := winner.outranks(loser)
		if !decided {
			order := winner.asOf().Compare(loser.asOf())
			wins = order > 0 || order == 0 && arrival >= known.row.Arrival
		}
		if !wins {
			winner, loser, arrival = loser, winner, known.row.Arrival
		}
		winner.remember(loser)
	}
	data, err := json.Marshal(winner)
	if err != nil {
		return known, false, err
	}
	changed := string(data) != known.row.Data
	if !changed && arrival == known.row.Arrival {
		return known, false, nil
	}
	known.fact, known.row.Data, known.row.Arrival = winner, string(data), arrival
	if err := b.DB.Save(&known.row).Error; err != nil || !changed {
		return known, false, err
	}
	_, err = b.index(known.row.ID, winner.mentions())
	return known, true, err
}

// index lets the fact be found by the refs, and reports whether any of them is new.
func (b books) index(factID int64, refs []Ref) (bool, error) {
	var mentions []models.Mention
	for _, ref := range slices.Compact(slices.Sorted(slices.Values(refs))) {
		if ref != "" {
			mentions = append(mentions, models.Mention{Ref: string(ref), FactID: factID})
		}
	}
	if mentions == nil {
		return false, nil
	}
	var known int64
	err := b.DB.Model(&models.Mention{}).Where("fact_id = ? AND ref IN ?", factID, refs).Count(&known).Error
	if err != nil || int(known) == len(mentions) {
		return false, err
	}
	return true, b.DB.Clauses(clause.OnConflict{DoNothing: true}).Create(&mentions).Error
}
