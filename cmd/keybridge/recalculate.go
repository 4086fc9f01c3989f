package main

import (
	"context"
	"fmt"
	"time"

	"keybridge/billing/rules"
	"keybridge/cmd/keybridge/app"
	"keybridge/internal/clock"
	"keybridge/internal/text"
	"keybridge/lifecycle/license"
)

type recalculateCommand struct {
	DryRun  bool   `help:"Print what would change, and change nothing."`
	Product string `help:"Only the licenses of this product." placeholder:"SLUG"`
}

func (c recalculateCommand) Run(ctx context.Context) error {
	return withApp(ctx, func(a *app.App) error {
		changed := 0
		err := a.Billing.Recalculate(ctx, "keybridge recalculate", c.Product, c.DryRun, func(s rules.Shift) {
			changed++
			if s.Before == nil {
				fmt.Printf("A new key\n  after:  %s\n", termsLine(s.After, a.Settings.Zone))
				return
			}
			fmt.Printf("%s\n  before: %s\n  after:  %s\n", s.Code, termsLine(*s.Before, a.Settings.Zone), termsLine(s.After, a.Settings.Zone))
		})
		switch {
		case err != nil && changed > 0 && !c.DryRun:
			return fmt.Errorf("%w; the changes above are made, and running it again does the rest", err)
		case err != nil:
			return err
		case changed == 0:
			fmt.Println("No license changes.")
		case c.DryRun:
			fmt.Printf("%s would change. Run it without --dry-run to do that.\n", text.Count(changed, "license"))
		default:
			fmt.Printf("%s changed. No mail was sent.\n", text.Count(changed, "license"))
		}
		return nil
	})
}

func termsLine(t license.Terms, zone *time.Location) string {
	expiry := "lifetime"
	if t.ExpiresAt != nil {
		expiry = "until " + clock.DateTime(*t.ExpiresAt, zone)
	}
	return fmt.Sprintf("%s/%s, seats %s, %s", t.Plan.Product.Slug, t.Plan.Slug, t.Limit().Text(), expiry)
}
