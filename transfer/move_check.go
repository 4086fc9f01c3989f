package transfer

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strconv"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/transfer/tables"
)

// census is what a first reading of all keys has found. It is all that grows with the tables.
type census struct {
	first   map[[12]byte]firstRow // by the start of the key's hash
	twins   map[int64][]int64     // the later rows that have a row's key
	leftOut map[int64]bool        // the rows that make no license of their own
}

type firstRow struct {
	id       int64
	product  int32
	spelling uint32 // tells keys that differ only in letter case
}

// has reports whether a license's key may still be in the tables.
func (c census) has(l lifecycle.Unended) bool {
	_, found := c.first[[12]byte(l.KeyHash)]
	return found || c.leftOut[l.RowID]
}

// takes reports whether a key makes a license. The shop is live, so one that has been sold or changed since the check waits for the next import.
func (m *mover) takes(key tables.Key) bool {
	hash := license.KeyID(key.Value)
	plan, _ := m.planOf(key)
	return m.census.first[[12]byte(hash[:])].id == key.ID && plan != nil && !plan.Addon
}

func (m *mover) planOf(key tables.Key) (plan *catalog.Plan, listed bool) {
	return m.catalog.Sells(catalog.WooCommerce, strconv.FormatInt(key.ItemID, 10), strconv.FormatInt(key.ParentID, 10))
}

// check finds what keeps the whole import from starting, which is what the catalog can mend. Nobody can mend a row, so a bad one is only left out.
func (m *mover) check(ctx context.Context) error {
	m.census = census{first: map[[12]byte]firstRow{}, twins: map[int64][]int64{}, leftOut: map[int64]bool{}}
	faults, readable := map[int64]Remark{}, 0 // by item
	err := m.pass(ctx, Checking, func(keys []tables.Key) error {
		for _, key := range keys {
			if key.Value != "" {
				readable++
			}
			if fault := m.sort(key); fault != "" && faults[key.ItemID].Text == "" {
				faults[key.ItemID] = m.remark(key.ID, "product %d %s", key.ItemID, fault)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if readable == 0 && m.report.Rows > 0 {
		return errors.New("no key can be decrypted; --secrets must name the folder of this shop's defuse.txt, and a value in wp-config.php wins over that file")
	}
	for _, item := range slices.Sorted(maps.Keys(faults)) {
		m.report.Faults.add(faults[item])
	}
	if len(faults) > 0 {
		return ErrFaults
	}
	return nil
}

// sort puts a key into the census or the report, or says what is wrong with its product.
func (m *mover) sort(key tables.Key) (fault string) {
	leaveOut := func(format string, args ...any) {
		m.census.leftOut[key.ID] = true
		m.report.KeysLeftOut.add(m.remark(key.ID, format+", so it is left out", args...))
	}
	switch plan, listed := m.planOf(key); {
	case key.Stock:
		m.census.leftOut[key.ID] = true
		m.report.Unsold++
	case key.ItemID == 0:
		leaveOut("the key has no product")
	case !listed:
		return notInCatalog
	case plan == nil:
		m.census.leftOut[key.ID] = true
		m.report.Ignored++
	case plan.Addon:
		return sellsAddon
	case key.Value == "":
		leaveOut("the key is empty, or cannot be decrypted")
	case keyFault(key.Value) != "":
		leaveOut("%s", keyFault(key.Value))
	default:
		if first, clashes := m.census.add(key, plan.Product); clashes {
			leaveOut("row %d has the same key for another product, or in other letter case", first)
		}
	}
	return ""
}

// add notes a key. If an earlier row has it too, the two become one license, unless they clash.
func (c census) add(key tables.Key, product *catalog.Product) (firstID int64, clashes bool) {
	hash, spelling := license.KeyID(key.Value), sha256.Sum256([]byte(key.Value))
	row := firstRow{id: key.ID, product: int32(product.ID), spelling: binary.LittleEndian.Uint32(spelling[:])}
	first, twice := c.first[[12]byte(hash[:])]
	switch {
	case !twice:
		c.first[[12]byte(hash[:])] = row
	case first.product == row.product && first.spelling == row.spelling:
		c.twins[first.id] = append(c.twins[first.id], key.ID)
	default:
		return first.id, true
	}
	return first.id, false
}
