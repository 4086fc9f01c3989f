package query

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/models"
)

const (
	// A round reads about this many rows for each word. The first is short, because common words soon fill a page.
	firstRound, longestRound = 1000, 16_000
	// roundBlocks and checkedAtOnce keep lists under 1,000 values, which MariaDB would make into a table.
	roundBlocks, checkedAtOnce = 256, 500
	// mostLeads is how many of a search's longest words may lead a round.
	mostLeads = 4
)

// lead is a word that a round can start from, or the filter's conditions if the word is empty.
type lead struct {
	word string
	// floor is the lowest id that the round would reach, or for the conditions about that. The rarer the lead, the lower it is.
	floor int64
}

// newestWith finds the licenses that have a start of every word. It goes back in rounds, each of which
// reads the licenses of whatever is rarest among those ids, and checks them for all the rest.
func (f finder) newestWith(sought []string, before int64, limit int) (found []int64, err error) {
	for rows := firstRound; len(sought) > 0 && len(found) < limit && before > 0; rows = min(2*rows, longestRound) {
		var top int64
		if err := f.db.Raw("SELECT COALESCE(MAX(id), 0) FROM kb_licenses WHERE id < ?", before).Scan(&top).Error; top == 0 {
			return found, err
		}
		leads, err := f.leads(sought, top, rows)
		if err != nil {
			return nil, err
		}
		candidates, floor, err := f.licensesOf(leads[0], top, rows)
		if err != nil {
			return nil, err
		}
		for ids := range slices.Chunk(candidates, checkedAtOnce) {
			if ids, err = f.check(ids, leads[1:]); err != nil {
				return nil, err
			}
			if found = append(found, ids...); len(found) >= limit {
				break
			}
		}
		before = floor
	}
	return found, nil
}

// leads lists all that a license must match, the rarest from top downward first.
func (f finder) leads(sought []string, top int64, rows int) (leads []lead, err error) {
	bottom := max(0, top/models.WordBlock-roundBlocks+1) * models.WordBlock
	isRareEnough := false
	for i, word := range sought {
		l := lead{word: word, floor: math.MaxInt64}
		if i < mostLeads && !isRareEnough {
			var blocks []int64
			if err := f.inBlocks(word, bottom, top).Order("block DESC").Offset(rows).Limit(1).Pluck("block", &blocks).Error; err != nil {
				return nil, err
			}
			if l.floor, isRareEnough = bottom, len(blocks) == 0; !isRareEnough {
				l.floor = blocks[0] * models.WordBlock
			}
		}
		leads = append(leads, l)
	}
	if f.narrows {
		l := lead{floor: math.MaxInt64}
		if !isRareEnough {
			l.floor, err = f.floorOfConditions(top, rows)
		}
		leads = append(leads, l)
	}
	slices.SortStableFunc(leads, func(a, b lead) int { return cmp.Compare(a.floor, b.floor) })
	return leads, err
}

// floorOfConditions judges by a sample. Asked for thousands of licenses in a state, MariaDB sorts all that are in it.
func (f finder) floorOfConditions(top int64, rows int) (int64, error) {
	sample, err := f.newest(top+1, checkedAtOnce)
	if len(sample) < checkedAtOnce {
		return 0, err
	}
	return max(0, top-(top-slices.Min(sample))*int64(rows/checkedAtOnce)), nil
}

// licensesOf gives a lead's licenses from top downward, and the lowest id that this covers.
func (f finder) licensesOf(l lead, top int64, rows int) (ids []int64, floor int64, err error) {
	if l.word != "" {
		err = f.inBlocks(l.word, l.floor, top).Pluck("license_id", &ids).Error
		return slices.DeleteFunc(newestOf(ids, len(ids)), func(id int64) bool { return id > top }), l.floor, err
	}
	for floor = top + 1; len(ids) < rows; floor = ids[len(ids)-1] {
		more, err := f.newest(floor, checkedAtOnce)
		if ids = append(ids, more...); len(more) < checkedAtOnce {
			return ids, 0, err
		}
	}
	return ids, floor, nil
}

// check keeps the licenses that match every lead, newest first.
func (f finder) check(ids []int64, leads []lead) ([]int64, error) {
	for _, l := range leads {
		query := models.StartsWith(f.db.Model(&models.Word{}).Select("license_id").Where(among("license_id", ids)), "word", l.word)
		if l.word == "" {
			// No index can serve CASE, so the database starts from the ids, and not from every license in a state.
			query = f.db.Table("kb_licenses").Select("id").Where(among("id", ids)).Where("CASE WHEN (?) THEN 1 ELSE 0 END = 1", clause.Or(f.conditions...))
		}
		var kept []int64
		if err := query.Scan(&kept).Error; len(kept) == 0 || err != nil {
			return nil, err
		}
		ids = newestOf(kept, len(kept))
	}
	return ids, nil
}

// inBlocks gives the rows of a word in the blocks of a range of ids. Each block is named, so that the database seeks the word in it.
func (f finder) inBlocks(word string, bottom, top int64) *gorm.DB {
	var blocks []int64
	for block := bottom / models.WordBlock; block <= top/models.WordBlock; block++ {
		blocks = append(blocks, block)
	}
	return models.StartsWith(f.db.Model(&models.Word{}).Where(among("block", blocks)), "word", word)
}

// among writes its numbers into the statement, because SQLite's driver takes time by the square of the arguments.
func among(column string, numbers []int64) string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = strconv.FormatInt(number, 10)
	}
	return column + " IN (" + strings.Join(texts, ",") + ")"
}
