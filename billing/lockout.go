package billing

import (
	"cmp"
	"context"

	"keybridge/billing/rules"
	"keybridge/lifecycle/license"
)

// Lockout says which sites the shifts of a dry run would lock out.
func (s *Service) Lockout(ctx context.Context, shifts ...rules.Shift) (sum license.Lockout, err error) {
	for _, shift := range shifts {
		if s.isHarmless(shift) {
			continue
		}
		lockout, err := s.licenses.ForeseeTerms(ctx, shift.LicenseID, shift.After)
		if err != nil {
			return sum, err
		}
		sum = sum.Plus(lockout)
	}
	return sum, nil
}

// isHarmless spares most licenses of a recalculation their queries.
func (s *Service) isHarmless(shift rules.Shift) bool {
	after := shift.After
	staysUsable := !after.Revoked && len(after.Holds) == 0 && !license.HasEnded(after.ExpiresAt, s.licenses.Now())
	return shift.Before == nil || staysUsable && after.Plan.Product.ID == shift.Before.Plan.Product.ID
}

// ForeseeRecalculation is the dry run of Recalculate, with the sites that each license and all of them would lock out.
func (s *Service) ForeseeRecalculation(ctx context.Context, productSlug string, each func(rules.Shift, license.Lockout)) (sum license.Lockout, err error) {
	var failure error
	err = s.Recalculate(ctx, "dry run", productSlug, true, func(shift rules.Shift) {
		lockout, err := s.Lockout(ctx, shift)
		sum, failure = sum.Plus(lockout), cmp.Or(failure, err)
		each(shift, lockout)
	})
	return sum, cmp.Or(err, failure)
}
