package releases

import (
	"context"
	"strconv"
	"strings"

	"gorm.io/gorm"
)

// Change is what a vendor can change about a published version. A nil field stays as it is.
type Change struct {
	Rollout *int64
	// Withdrawn stops offering and serving it. Its file stays, and its version stays taken.
	Withdrawn *bool
}

// Edit changes a version, and gives it as it then stands.
func (s *Service) Edit(ctx context.Context, productSlug, version string, change Change) (edited Release, err error) {
	product, err := s.Product(ctx, productSlug)
	if err != nil {
		return Release{}, err
	}
	if err := checkRollout(change.Rollout); err != nil {
		return Release{}, err
	}
	err = s.db.Write(ctx, func(tx *gorm.DB) error {
		release, err := byVersion(tx, product.ID, version)
		switch {
		case err != nil:
			return err
		case release == nil:
			return errNoVersion(product, version)
		}
		var columns []string
		if edited = *release; change.Rollout != nil {
			edited.Rollout, columns = int(*change.Rollout), append(columns, "rollout")
		}
		if change.Withdrawn != nil && *change.Withdrawn != (edited.WithdrawnAt != nil) {
			edited.WithdrawnAt, columns = nil, append(columns, "withdrawn_at")
			if *change.Withdrawn {
				edited.WithdrawnAt = new(s.licenses.Now())
			}
		}
		return updateRelease(tx, edited, columns...)
	})
	return edited, err
}

// ParseRollout reads a percentage, such as 10 or 10%.
func ParseRollout(typed string) (*int64, error) {
	rollout, err := strconv.ParseInt(strings.TrimSpace(strings.TrimSuffix(typed, "%")), 10, 64)
	if err != nil {
		rollout = -1
	}
	return &rollout, checkRollout(&rollout)
}

func checkRollout(rollout *int64) error {
	if rollout != nil && (*rollout < 0 || *rollout > Everyone) {
		return invalid("The rollout must be a whole number from 0 to 100.")
	}
	return nil
}
