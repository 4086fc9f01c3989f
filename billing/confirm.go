package billing

import (
	"context"
	"fmt"

	"keybridge/models"
)

// ConfirmLapsed reads again the subscriptions of licenses whose sites are about to be released, in case a
// renewal's webhook was lost. It gives the licenses that it could check, and so leaves out those of a store that is down.
func (s *Service) ConfirmLapsed(ctx context.Context, ids []int64) (checked []int64, failure error) {
	down := map[string]bool{}
	for _, id := range ids {
		var sources []Ref
		err := s.db.Read(ctx).Model(&models.Purchase{}).Distinct().
			Where("license_id = ? AND standing = ? AND paid_through IS NOT NULL", id, models.Stands).
			Where("EXISTS (SELECT 1 FROM kb_activations WHERE license_id = ? AND deactivated_at IS NULL)", id).
			Pluck("source", &sources).Error
		if err != nil {
			return checked, err
		}
		confirmed := true
		for _, source := range sources {
			if !s.stores[source.Store()].Online() {
				continue
			}
			if !down[source.Store()] {
				if err := s.reread(ctx, source); err != nil {
					down[source.Store()], failure = true, fmt.Errorf("keeping sites until %s can be read: %w", source.Name(), err)
				}
			}
			confirmed = confirmed && !down[source.Store()]
		}
		if confirmed {
			checked = append(checked, id)
		}
	}
	return checked, failure
}

func (s *Service) reread(ctx context.Context, ref Ref) error {
	news, err := s.Ask(ctx, []Ref{ref})
	if err != nil {
		return err
	}
	return s.take(ctx, ref.Name()+", read again", news)
}
