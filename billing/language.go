package billing

import (
	"context"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/lifecycle/query"
)

// OrderLanguage gives the language of the last order in which a license's owner bought it, if the store has said that.
func (s *Service) OrderLanguage(ctx context.Context, l query.Record) (string, error) {
	entry, err := ledger.LastOrderOf(s.db.Read(ctx), l.ID, l.Customer.ID)
	if o, ok := entry.Fact.(*fact.Order); ok {
		return o.Language, err
	}
	return "", err
}
