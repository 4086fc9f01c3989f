package lifecycle_test

import (
	"errors"
	"sync"
	"testing"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

func TestTrialsWithoutACard(t *testing.T) {
	stories(t, map[string]func(shop){
		"an address gets one trial, however it is written and however often it asks": func(s shop) {
			var all sync.WaitGroup
			errs := make([]error, 3)
			for i, email := range []string{"tess@example.com", " Tess@Example.COM\n", "TESS@example.com"} {
				all.Go(func() { errs[i] = s.Licenses.RequestTrial(s.T.Context(), forms, email, "Tess") })
			}
			all.Wait()
			s.Must(errors.Join(errs...))
			l := issued{shop: s, id: s.search(query.Filter{Query: "tess@"})[0]}
			l.is("standard trial 2026-07-15 3 seats")

			l.edit(object{"status": "cancelled"})
			s.Must(s.Licenses.RequestTrial(s.T.Context(), forms, "tess@example.com", ""))
			s.equal("licenses", s.search(query.Filter{Query: "tess@"}), []int64{l.id})
		},
		"each product has its own trial, on its first plan that is no add-on": func(s shop) {
			s.ApplyCatalog(`products: [{slug: tried, trial_days: 7, plans: [` +
				`{slug: more, addon: true, seats: 5}, {slug: small, seats: 1, term: 1y}, {slug: large, seats: 9, term: 1y}]}]`)
			s.Must(s.Licenses.RequestTrial(s.T.Context(), forms, "both@example.com", ""))
			s.Must(s.Licenses.RequestTrial(s.T.Context(), "tried", "both@example.com", ""))
			issued{shop: s, id: s.search(query.Filter{Query: "both@"})[0]}.is("small trial 2026-07-08 1 seats")
		},
		"a product without trial days, or a bad address, is refused": func(s shop) {
			before := len(s.AllLicenses())
			for _, product := range []string{seo, "unknown", ""} {
				s.refused(s.Licenses.RequestTrial(s.T.Context(), product, "no@example.com", ""), license.CodeTrialsDisabled)
			}
			for _, email := range []string{"", "no", "no@example", "no@example.", "a@example.com, b@example.com", "a@example.com\nBcc: b@example.com", "a\xff@example.com", "a\u200b@example.com"} {
				s.refused(s.Licenses.RequestTrial(s.T.Context(), forms, email, ""), license.CodeInvalidRequest)
			}
			s.equal("licenses", len(s.AllLicenses()), before)
		},
	})
}
