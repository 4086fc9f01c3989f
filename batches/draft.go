package batches

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

const (
	maxDays     = 3650
	maxKeys     = 100_000
	maxDealName = 100

	// listSize is how many licenses one statement names.
	listSize = 500
)

// Order is an action on all that a filter finds.
type Order struct {
	Action string
	Filter query.Filter
	// Only for AddDays.
	Days           int
	IncludeExpired bool
}

func (o Order) check() error {
	switch {
	case !slices.Contains([]string{AddDays, Suspend, Reinstate}, o.Action):
		return invalid("action must be add_days, suspend or reinstate.")
	case o.Action == AddDays && (o.Days < 1 || o.Days > maxDays):
		return invalid("days must be from 1 to %d.", maxDays)
	case o.Action != AddDays && (o.Days != 0 || o.IncludeExpired):
		return invalid("days and include_expired are only for add_days.")
	}
	return nil
}

// Draft lists the licenses that an order finds now, and gives the id of its batch. Only those will be changed.
func (s *Service) Draft(ctx context.Context, order Order) (int64, error) {
	if err := order.check(); err != nil {
		return 0, err
	}
	ids, err := s.query.IDs(ctx, order.Filter)
	if err != nil {
		return 0, err
	}
	b, err := s.create(ctx, models.Batch{
		Action: order.Action, State: listing, Scope: Scope(order.Filter), Days: order.Days, IncludeExpired: order.IncludeExpired,
	})
	if err != nil {
		return 0, err
	}
	for some := range slices.Chunk(ids, listSize) {
		if err := s.list(ctx, &b, some); err != nil {
			return 0, err
		}
	}
	b.State = Draft
	return b.ID, s.db.Write(ctx, func(db *gorm.DB) error { return saveBatch(db, &b) })
}

// list adds licenses to a draft, and to its numbers.
func (s *Service) list(ctx context.Context, b *models.Batch, ids []int64) error {
	candidates, err := readCandidates(s.db.Read(ctx), ids, s.licenses.Rules().Grace)
	if err != nil {
		return err
	}
	byOutcome := map[string][]int64{}
	for _, c := range candidates {
		outcome := cmp.Or(reasonToSkip(*b, c, b.DraftedAt), Waiting)
		byOutcome[outcome] = append(byOutcome[outcome], c.ID)
		if outcome == Waiting && c.heldByOthers {
			b.HeldByOthers++
		}
	}
	sites, err := countSites(s.db.Read(ctx), byOutcome[Waiting])
	if err != nil {
		return err
	}
	b.Reach, b.Sites = b.Reach+len(byOutcome[Waiting]), b.Sites+sites
	return s.db.Write(ctx, func(db *gorm.DB) error { return insertItems(db, b.ID, byOutcome) })
}

// Scope words a filter. It leaves out what was searched for, which may be a whole key or a person's name.
func Scope(f query.Filter) string {
	var parts []string
	add := func(applies bool, format string, args ...any) {
		if applies {
			parts = append(parts, text.Line(fmt.Sprintf(format, args...), 120))
		}
	}
	add(f.Product != "", "product %s", f.Product)
	add(f.Status != "", "state %s", f.Status)
	add(f.Deal != "", "deal “%s”", f.Deal)
	add(f.Unclaimed, "unclaimed")
	add(f.Batch != 0, "%s in batch %d", strings.ReplaceAll(cmp.Or(f.Outcome, Changed), "_", " "), f.Batch)
	add(text.Line(f.Query, 1) != "", "found by a search")
	return cmp.Or(strings.Join(parts, ", "), "all licenses")
}

// Deal is keys for a marketplace to sell.
type Deal struct {
	Name, Product, Plan string
	Count               int
	Term                string // empty is the plan's
}

// DraftDeal gives the id of a batch that will issue a deal's keys.
func (s *Service) DraftDeal(ctx context.Context, deal Deal) (int64, error) {
	current, err := s.licenses.Catalog(ctx)
	if err != nil {
		return 0, err
	}
	name := text.Line(deal.Name, maxDealName)
	if name == "" || name != strings.TrimSpace(deal.Name) {
		return 0, invalid("name must be one line of 1 to %d characters.", maxDealName)
	}
	if deal.Count < 1 || deal.Count > maxKeys {
		return 0, invalid("count must be from 1 to %d.", maxKeys)
	}
	plan, err := planOf(current, deal.Product, deal.Plan)
	if err != nil {
		return 0, err
	}
	term, err := config.ParseTerm(cmp.Or(deal.Term, string(plan.Term)))
	if err != nil || term == config.BySubscription {
		return 0, invalid("term must be lifetime, or a length of up to 100 years such as 30d, 6m or 1y. A subscription plan has none of its own.")
	}
	b, err := s.create(ctx, models.Batch{
		Action: Issue, State: Draft, Scope: Scope(query.Filter{Deal: name}), Deal: name, Product: deal.Product, Plan: plan.Slug, Term: term, Reach: deal.Count,
	})
	return b.ID, err
}

func planOf(current *catalog.Catalog, productSlug, planSlug string) (*catalog.Plan, error) {
	product := current.Product(productSlug)
	if product == nil {
		return nil, invalid("product %q is not in the catalog.", productSlug)
	}
	if plan := product.Plan(planSlug); plan != nil {
		return plan, nil
	}
	return nil, invalid("plan %q is not a plan of %s.", planSlug, productSlug)
}

func (s *Service) create(ctx context.Context, b models.Batch) (models.Batch, error) {
	err := s.db.Write(ctx, func(db *gorm.DB) error {
		b.ID, b.DraftedAt = 0, s.licenses.Now()
		return saveBatch(db, &b)
	})
	return b, err
}

func invalid(format string, args ...any) error {
	return license.Refuse(license.CodeInvalidRequest, format, args...)
}
