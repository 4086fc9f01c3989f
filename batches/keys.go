package batches

import (
	"context"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// Keys gives the whole keys that a batch has issued. It refuses until the batch is over, so that no marketplace gets half a list.
func (s *Service) Keys(ctx context.Context, id int64) (keys []string, err error) {
	b, err := readBatch(s.db.Read(ctx), id)
	if err != nil {
		return nil, err
	}
	if b.Action != Issue || b.EndedAt == nil {
		return nil, license.Refuse(license.CodeConflict, "Only a deal's batch has keys to download, once it is over.")
	}
	err = s.query.Export(ctx, query.Filter{Batch: id}, func(l query.Exported) error {
		keys = append(keys, l.Key)
		return nil
	})
	return keys, err
}
