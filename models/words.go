package models

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gorm.io/gorm"
)

// WordBlock is how many ids of licenses make a block. The words are indexed block by block, so that
// a search can stop once the newest blocks have filled its page, and new licenses write to few pages.
const WordBlock = 4096

// Word is one word by which a search finds a license.
type Word struct {
	LicenseID int64  `gorm:"primaryKey;autoIncrement:false"`
	Word      string `gorm:"primaryKey"`
	OfSite    bool   `gorm:"primaryKey"` // otherwise it is of the owner
	Block     int64
}

// AddWords stores those of the words that are new, and sets their blocks.
// It goes past GORM, which would take longer to write a statement than the database to run it.
func AddWords(tx *gorm.DB, words []Word) error {
	start, size := "INSERT IGNORE", 1000
	if tx.Name() == "sqlite" {
		start, size = "INSERT OR IGNORE", 2*insertSize
	}
	for chunk := range slices.Chunk(words, size) {
		statement := []byte(start + " INTO kb_words (license_id, word, of_site, block) VALUES ")
		texts := make([]any, len(chunk))
		for i, w := range chunk {
			statement = fmt.Appendf(statement, "(%d,?,%t,%d),", w.LicenseID, w.OfSite, w.LicenseID/WordBlock)
			texts[i] = w.Word
		}
		if _, err := tx.Statement.ConnPool.ExecContext(tx.Statement.Context, strings.TrimSuffix(string(statement), ","), texts...); err != nil {
			return err
		}
	}
	return nil
}

const unindexedNote = "unindexed_through"

// UnindexedThrough gives the id up to which licenses may lack their words, because an earlier version made them. It is 0 once all have them.
func UnindexedThrough(db *gorm.DB) (int64, error) {
	note, err := ReadNote(db, unindexedNote)
	if note == "" {
		return 0, err
	}
	return strconv.ParseInt(note, 10, 64)
}

// SetUnindexedThrough notes how far the index has come.
func SetUnindexedThrough(tx *gorm.DB, id int64) error {
	if id <= 0 {
		return DeleteNote(tx, unindexedNote)
	}
	return WriteNote(tx, unindexedNote, strconv.FormatInt(id, 10))
}
