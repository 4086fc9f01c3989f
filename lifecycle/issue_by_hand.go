package lifecycle

import (
	"context"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Grant is a license that an admin gives by hand.
type Grant struct {
	Product, Plan             string
	Email, Name, Organization string
	ExpiresAt                 license.Optional[*time.Time] // nil is lifetime; left out, the plan's term or the product's trial
	Seats                     *config.Seats                // nil is the plan's
	Trial                     bool
}

// IssueByHand gives a customer a license that no store payment is behind, and returns its id.
func (s *Service) IssueByHand(ctx context.Context, cause string, grant Grant) (id int64, err error) {
	err = s.Write(ctx, cause, func(tx *Tx) error {
		id, err = tx.issueByHand(grant)
		return err
	})
	if err != nil {
		return 0, err
	}
	return id, nil
}

// ForeseeIssue is the dry run of IssueByHand.
func (s *Service) ForeseeIssue(ctx context.Context, grant Grant) (lockout license.Lockout, err error) {
	err = s.dryRun(ctx, func(tx *Tx) error {
		lockout.Unusable = license.HasEnded(grant.ExpiresAt.Value, tx.Now)
		_, err := tx.issueByHand(grant)
		return err
	})
	return lockout, err
}

func (tx *Tx) issueByHand(grant Grant) (int64, error) {
	email, err := customer.ParseEmail("email", grant.Email)
	if err != nil {
		return 0, err
	}
	if err := checkSeats(grant.Seats); err != nil {
		return 0, err
	}
	product := tx.Catalog.Product(grant.Product)
	if product == nil {
		return 0, license.Refuse(license.CodeInvalidRequest, "product %q is not in the catalog.", grant.Product)
	}
	plan, err := planOf(product, grant.Plan)
	if err != nil {
		return 0, err
	}
	expiresAt, err := grant.expiry(plan, tx.Now)
	if err != nil {
		return 0, err
	}
	owner, err := tx.guest(customer.Buyer{Email: email, Name: grant.Name, Organization: grant.Organization})
	if err != nil {
		return 0, err
	}
	entitlement := models.Entitlement{CustomerID: owner.ID, Granted: true, ExpiryPinned: true, PinnedExpiry: expiresAt}
	if grant.Trial {
		entitlement = models.Entitlement{CustomerID: owner.ID, TrialEndsAt: expiresAt}
	}
	return tx.issue(entitlement, license.Terms{Plan: plan, Quantity: 1, ExpiresAt: expiresAt, Paid: !grant.Trial, SeatOverride: license.Some(grant.Seats)})
}

// isEndless reports whether a trial would get no expiry: it was asked for without one, or neither product nor plan gives one.
func (g Grant) isEndless(plan *catalog.Plan) bool {
	hasNoUsualEnd := plan.Product.TrialDays == 0 && plan.Term == config.Lifetime
	return g.ExpiresAt.Value == nil && (g.ExpiresAt.Set || hasNoUsualEnd)
}

func (g Grant) expiry(plan *catalog.Plan, now time.Time) (*time.Time, error) {
	switch {
	case g.Trial && g.isEndless(plan):
		return nil, license.Refuse(license.CodeInvalidRequest, "expires_at must be a date, because a trial has to end.")
	case g.ExpiresAt.Set:
		return checkExpiry(g.ExpiresAt.Value)
	case g.Trial && plan.Product.TrialDays > 0:
		return new(now.AddDate(0, 0, plan.Product.TrialDays)), nil
	case plan.Term == config.BySubscription:
		return nil, license.Refuse(license.CodeInvalidRequest, "expires_at is required, because plan %s takes its dates from a subscription.", plan.Slug)
	case plan.Term == config.Lifetime:
		return nil, nil
	}
	return new(plan.Term.Add(now, 1)), nil
}
