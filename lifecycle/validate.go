package lifecycle

import (
	"context"

	"keybridge/lifecycle/license"
)

// Validate judges a license that Lookup gave, and notes that a valid site was seen.
func (s *Service) Validate(ctx context.Context, l license.License, ask license.Ask) license.Verdict {
	now := s.Now()
	verdict := license.Judge(l, ask, now)
	s.verdicts[verdict].Add(1)
	if verdict.Unlocks() {
		s.sawSite(ctx, l, ask, now)
	}
	return verdict
}

// VerdictCounts says how often Validate has given each verdict since the start of the process.
func (s *Service) VerdictCounts() map[license.Verdict]uint64 {
	counts := map[license.Verdict]uint64{}
	for verdict, count := range s.verdicts {
		counts[verdict] = count.Load()
	}
	return counts
}
