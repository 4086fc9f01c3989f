package lifecycle

import (
	"context"
	"fmt"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/models"
)

// Issue creates an entitlement and its license, and gives their id.
func (tx *Tx) Issue(entitlement models.Entitlement, terms Terms) (int64, error) {
	l, err := tx.issue(entitlement, terms, nil)
	if err != nil {
		return 0, err
	}
	return l.ID, nil
}

func (tx *Tx) issue(entitlement models.Entitlement, terms Terms, override *config.Seats) (*locked, error) {
	code, err := tx.nextCode()
	if err != nil {
		return nil, err
	}
	entitlement.Code, entitlement.PinnedPlanID = code, terms.Plan.ID
	if err := tx.DB.Create(&entitlement).Error; err != nil {
		return nil, err
	}

	l := &locked{tx: tx, License: models.License{ID: entitlement.ID, NeverPaid: true, SeatOverride: override, IssuedAt: tx.Now}}
	l.take(terms)
	tx.service.setKey(&l.License, newKey(terms.Plan.Product.KeyPrefix))
	switch {
	case lapsed(l.ExpiresAt, tx.Now):
		l.Status, l.ReleasePending = Expired, true
	case l.NeverPaid:
		l.Status = Trial
	default:
		l.Status = Active
	}
	if err := tx.DB.Create(&l.License).Error; err != nil {
		return nil, err
	}
	l.saved = l.License
	tx.log(models.Event{
		LicenseID: l.ID, Type: EventCreated, NewStatus: l.Status,
		Detail: fmt.Sprintf("Key %s for %s, plan %s. Expiry %s.", l.KeyMask, terms.Plan.Product.Slug, terms.Plan.Slug, expiryText(l.ExpiresAt)),
	})
	for _, owner := range terms.Holds {
		if err := l.placeHold(owner); err != nil {
			return nil, err
		}
	}
	return l, l.settle()
}

// Optional is a value that a request may leave out.
type Optional[T any] struct {
	Set   bool
	Value T
}

// Some gives an Optional that is set.
func Some[T any](value T) Optional[T] {
	return Optional[T]{Set: true, Value: value}
}

// Grant is a license that an admin gives by hand.
type Grant struct {
	Product, Plan             string
	Email, Name, Organization string
	ExpiresAt                 Optional[*time.Time] // nil is lifetime; left out, the plan's term or the product's trial
	Seats                     *config.Seats        // nil is the plan's
	Trial                     bool
}

// IssueByHand gives a customer a license that no store payment is behind.
func (s *Service) IssueByHand(ctx context.Context, cause string, grant Grant) (Record, error) {
	email, err := ParseEmail("email", grant.Email)
	if err != nil {
		return Record{}, err
	}
	if err := checkSeats(grant.Seats); err != nil {
		return Record{}, err
	}
	var l *locked
	err = s.Write(ctx, cause, func(tx *Tx) error {
		product := tx.Catalog.Product(grant.Product)
		if product == nil {
			return Refuse(CodeInvalidRequest, "product %q is not in the catalog.", grant.Product)
		}
		plan, err := planOf(product, grant.Plan)
		if err != nil {
			return err
		}
		expiresAt, err := grant.expiry(plan, tx.Now)
		if err != nil {
			return err
		}
		customer, err := tx.Customer(Buyer{Email: email, Name: grant.Name, Organization: grant.Organization})
		if err != nil {
			return err
		}
		entitlement := models.Entitlement{CustomerID: customer.ID, Granted: true, ExpiryPinned: true, PinnedExpiry: expiresAt}
		if grant.Trial {
			entitlement = models.Entitlement{CustomerID: customer.ID, TrialEndsAt: expiresAt}
		}
		l, err = tx.issue(entitlement, Terms{Plan: plan, Quantity: 1, ExpiresAt: expiresAt, Paid: !grant.Trial}, grant.Seats)
		return err
	})
	if err != nil {
		return Record{}, err
	}
	return s.Record(ctx, l.ID)
}

func (g Grant) expiry(plan *Plan, now time.Time) (*time.Time, error) {
	switch {
	case g.Trial && g.ExpiresAt.Value == nil && (g.ExpiresAt.Set || plan.Product.TrialDays == 0 && plan.Term == config.Lifetime):
		return nil, Refuse(CodeInvalidRequest, "expires_at must be a date, because a trial has to end.")
	case g.ExpiresAt.Set:
		return checkExpiry(g.ExpiresAt.Value)
	case g.Trial && plan.Product.TrialDays > 0:
		return new(now.AddDate(0, 0, plan.Product.TrialDays)), nil
	case plan.Term == config.BySubscription:
		return nil, Refuse(CodeInvalidRequest, "expires_at is required, because plan %s takes its dates from a subscription.", plan.Slug)
	case plan.Term == config.Lifetime:
		return nil, nil
	}
	return new(plan.Term.Add(now, 1)), nil
}

func planOf(product *Product, slug string) (*Plan, error) {
	if plan := product.Plan(slug); plan != nil {
		return plan, nil
	}
	return nil, Refuse(CodeInvalidRequest, "plan %q is not a plan of %s.", slug, product.Slug)
}

func checkSeats(seats *config.Seats) error {
	if seats != nil && *seats != config.Unlimited && (*seats < 1 || *seats > config.MaxSeats) {
		return Refuse(CodeInvalidRequest, "seats must be from 1 to %d, or unlimited.", int(config.MaxSeats))
	}
	return nil
}

// checkExpiry keeps a date, with any grace or term added, within what both databases can store.
func checkExpiry(expiresAt *time.Time) (*time.Time, error) {
	if expiresAt == nil {
		return nil, nil
	}
	normal := clock.Normal(*expiresAt)
	if normal.Year() < 1970 || normal.Year() > 2999 {
		return nil, Refuse(CodeInvalidRequest, "expires_at must be in the years 1970 to 2999; a lifetime license has none.")
	}
	return &normal, nil
}
