package dashboard

import (
	"keybridge/billing/rules"
	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// shift is a license before and after a move or a recalculation, in a person's words.
type shift struct {
	rules.Shift
	Rows    []comparison
	Ends    bool   // it is running, and will have expired afterwards
	Warning string // of the sites that it locks out

	// Only the preview of a move has these.
	Role   string
	Record *query.Record // nil for a new key
}

type comparison struct{ Label, Before, After string }

func (d *dashboard) shiftOf(s rules.Shift, lockout license.Lockout) shift {
	now := d.Licenses.Now()
	shown := shift{Shift: s, Ends: s.Before != nil && !license.HasEnded(s.Before.ExpiresAt, now) && license.HasEnded(s.After.ExpiresAt, now)}
	shown.Warning = lockout.Warning(d.Site.Zone)
	compare := func(label string, spell func(license.Terms) string) {
		row := comparison{Label: label, After: spell(s.After)}
		if s.Before != nil {
			row.Before = spell(*s.Before)
		}
		shown.Rows = append(shown.Rows, row)
	}
	if s.Before != nil && s.Before.Plan.Product.ID != s.After.Plan.Product.ID {
		compare("Product", func(t license.Terms) string { return t.Plan.Product.Name })
	}
	compare("Plan", func(t license.Terms) string { return t.Plan.Name })
	compare("Sites", func(t license.Terms) string { return t.Limit().Text() })
	compare("Expires", func(t license.Terms) string {
		if t.ExpiresAt == nil {
			return "Never"
		}
		return clock.DateTime(*t.ExpiresAt, d.Site.Zone)
	})
	return shown
}
