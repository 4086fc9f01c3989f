package batches

import (
	"context"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// Keys gives the whole keys that a batch has issued, and that still stand. It refuses until the batch is over, so that no marketplace gets half a list.
func (s *Service) Keys(ctx context.Context, id int64) (keys []string, err error) {
	b, err := readBatch(s.db.Read(ctx), id)
	if err != nil {
		return nil, err
	}
	if b.Action != Issue || b.EndedAt == nil {
		return nil, license.Refuse(license.CodeConflict, "Only a deal's batch has keys to download, once it is over.")
	}
	replaced, err := replacedIn(s.db.Read(ctx), b.Deal)
	if err != nil {
		return nil, err
	}
	err = s.query.Export(ctx, query.Filter{Batch: id}, func(l query.Exported) error {
		// A new key is its owner's secret, which the marketplace never had.
		if l.Recorded != license.Cancelled && !replaced[l.ID] {
			keys = append(keys, l.Key)
		}
		return nil
	})
	return keys, err
}
