package query

import (
	"context"
	"strings"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Suspect is a license that looks abused, with the reasons and their figures.
type Suspect struct {
	Record
	Reasons []license.Suspicion
	Usage   license.Usage
}

// Suspects lists the licenses that look abused, newest first.
func (r *Reader) Suspects(ctx context.Context, page models.Page) (list models.List[Suspect], err error) {
	db := r.db.Read(ctx)
	listed := db.Where("reasons <> '' AND EXISTS (SELECT 1 FROM kb_licenses l WHERE l.id = kb_suspects.id AND l.status <> ?)", license.Cancelled)
	found, err := models.ReadPage(listed, page, func(s models.Suspect) int64 { return s.ID })
	if err != nil {
		return list, err
	}
	var ids []int64
	for _, row := range found.Rows {
		ids = append(ids, row.ID)
	}
	var rows []models.License
	if err := db.Where("id IN ?", ids).Find(&rows).Error; err != nil {
		return list, err
	}
	records, err := r.records(db, rows...)
	if err != nil {
		return list, err
	}
	list.Next = found.Next
	for _, row := range found.Rows {
		suspect := Suspect{Record: *Find(records, row.ID), Usage: row.Usage}
		for reason := range strings.FieldsSeq(row.Reasons) {
			suspect.Reasons = append(suspect.Reasons, license.Suspicion(reason))
		}
		list.Rows = append(list.Rows, suspect)
	}
	return list, nil
}

// Blocks lists the sites that are blocked from a license, the latest first.
func (r *Reader) Blocks(ctx context.Context, id int64, page models.Page) (list models.List[string], err error) {
	record, err := r.Record(ctx, id)
	return PageOfBlocks(record.Blocked.Hosts(), page), err
}

// PageOfBlocks cuts a page from blocked sites. A site's place among them serves as its id.
func PageOfBlocks(hosts []string, page models.Page) (list models.List[string]) {
	if page.Before > 0 {
		hosts = hosts[:min(page.Before-1, int64(len(hosts)))]
	}
	first := max(len(hosts)-max(page.Limit, 1), 0)
	for i := len(hosts) - 1; i >= first; i-- {
		list.Rows = append(list.Rows, hosts[i])
	}
	if first > 0 {
		list.Next = int64(first + 1)
	}
	return list
}
