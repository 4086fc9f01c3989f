package lifecycle

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"keybridge/models"
)

// An entitlement's code is PLG-, the year and month, and that month's counter.
var entitlementCode = regexp.MustCompile(`^(PLG-\d{6})(\d{4,12})$`)

// nextCode counts in memory, because Join has the counters to itself. saveCodes stores them.
func (tx *Tx) nextCode() (string, error) {
	month := tx.Now.Format("PLG-200601")
	if err := tx.countPast(month, 0); err != nil {
		return "", err
	}
	tx.codes[month]++
	return fmt.Sprintf("%s%04d", month, tx.codes[month]), nil
}

// countPast keeps a month's next codes above a number.
func (tx *Tx) countPast(month string, number int64) (err error) {
	last, known := tx.codes[month]
	if !known {
		last, err = models.ReadCounter(tx.db, month)
	}
	tx.codes[month] = max(last, number)
	return err
}

func (tx *Tx) saveCodes() error {
	for _, month := range slices.Sorted(maps.Keys(tx.codes)) {
		if err := models.CountTo(tx.db, month, tx.codes[month]); err != nil {
			return err
		}
	}
	return nil
}

// importCodes keeps the codes that are free, moves each month's counter past them, and numbers the rest.
func (tx *Tx) importCodes(batch []Imported) ([]string, error) {
	codes := make([]string, len(batch))
	for i, imported := range batch {
		codes[i] = imported.Code
	}
	taken, err := tx.entitlementIDs(codes)
	if err != nil {
		return nil, err
	}
	for i, code := range codes {
		parts := entitlementCode.FindStringSubmatch(code)
		if parts == nil || taken[code] != 0 {
			codes[i] = ""
			continue
		}
		taken[code] = -1
		number, _ := strconv.ParseInt(parts[2], 10, 64)
		if err := tx.countPast(parts[1], number); err != nil {
			return nil, err
		}
	}
	for i := range codes {
		if codes[i] != "" {
			continue
		}
		if codes[i], err = tx.nextCode(); err != nil {
			return nil, err
		}
	}
	return codes, nil
}
