package lifecycle

import (
	"context"
	"slices"
	"strings"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// use is a kind of row that names a plan or a product, and would be left without it.
type use struct {
	noun, table, column string
}

func planUses() []use {
	return []use{
		{"license", "kb_licenses", "plan_id"},
		{"purchase", "kb_purchases", "plan_id"},
	}
}

// formerPlanUses are licenses that may fall back to a plan, as after a refund. They count only if they are on another now.
func formerPlanUses() []use {
	return []use{
		{"upgraded license", "kb_entitlements e JOIN kb_licenses l ON l.id = e.id", "e.pinned_plan_id"},
		{"imported license", "kb_imports i JOIN kb_licenses l ON l.id = i.license_id", "i.plan_id"},
	}
}

func productUses() []use {
	return []use{
		{"activation", "kb_activations", "product_id"},
		{"trial", "kb_trials", "product_id"},
		{"release", "kb_releases", "product_id"},
		{"download", "kb_downloads", "product_id"},
	}
}

// Deletion names a plan, or without one a product with all its plans.
type Deletion struct {
	Product, Plan string // slugs
}

// Delete takes a product or a plan out of the catalog, unless anything uses it. Billing's lock puts a
// payment either before this, and then it stays, or after it, where the order waits for a plan with an alert.
func (s *Service) Delete(ctx context.Context, deletion Deletion) error {
	err := s.Write(ctx, "catalog", func(tx *Tx) error { return tx.delete(deletion) })
	if err == nil {
		_, err = s.Catalog(ctx)
	}
	return err
}

// ForeseeDeletion is the dry run of Delete.
func (s *Service) ForeseeDeletion(ctx context.Context, deletion Deletion) error {
	return s.dryRun(ctx, func(tx *Tx) error { return tx.delete(deletion) })
}

func (tx *Tx) delete(deletion Deletion) (err error) {
	switch product := tx.Catalog.Product(deletion.Product); {
	case product == nil:
		err = license.Refuse(license.CodeNotFound, "There is no product %q.", text.Line(deletion.Product, 100))
	case deletion.Plan == "":
		err = tx.deleteProduct(product)
	default:
		err = tx.deletePlan(product, deletion.Plan)
	}
	if err != nil {
		return err
	}
	return models.Count(tx.db, catalogCounter)
}

func (tx *Tx) deleteProduct(product *catalog.Product) error {
	users, err := tx.usersOfProduct(product)
	if err != nil {
		return err
	}
	if len(users) > 0 {
		return errUsed(product.Name, users)
	}
	if err := tx.db.Where("product_id = ?", product.ID).Delete(&models.Plan{}).Error; err != nil {
		return err
	}
	return tx.db.Delete(&models.Product{ID: product.ID}).Error
}

func (tx *Tx) deletePlan(product *catalog.Product, slug string) error {
	i := slices.IndexFunc(product.Plans, func(plan *catalog.Plan) bool { return plan.Slug == slug })
	if i < 0 {
		return license.Refuse(license.CodeNotFound, "%s has no plan %q.", product.Name, text.Line(slug, 100))
	}
	plan := product.Plans[i]
	users, err := tx.usersOfPlans(plan)
	switch {
	case err != nil:
		return err
	case len(users) > 0:
		return errUsed(plan.Name, users)
	case !slices.ContainsFunc(product.Plans, func(other *catalog.Plan) bool { return other != plan && !other.Addon }):
		return license.Refuse(license.CodeConflict, "%s is the only plan of %s that gives a license. Add another, or delete the product.", plan.Name, product.Name)
	}
	return tx.db.Delete(&models.Plan{ID: plan.ID}).Error
}

// HoldProduct keeps a product from being deleted until the caller's transaction ends, and refuses one that has been.
func (s *Service) HoldProduct(db *gorm.DB, id int64) error {
	return s.Join(db, "catalog", func(tx *Tx) error {
		if tx.Catalog.ProductByID(id) == nil {
			return license.Refuse(license.CodeConflict, "The product has just been deleted.")
		}
		return nil
	})
}

func errUsed(name string, users []string) error {
	return license.Refuse(license.CodeConflict, "%s cannot be deleted, because it is used by: %s.", name, strings.Join(users, ", "))
}

func (tx *Tx) usersOfProduct(product *catalog.Product) ([]string, error) {
	users, err := tx.usersOfPlans(product.Plans...)
	if err != nil {
		return nil, err
	}
	for _, bundle := range tx.Catalog.Products {
		if slices.Contains(bundle.Includes, product.Slug) {
			users = append(users, "the bundle "+bundle.Name)
		}
	}
	more, err := tx.countUses(productUses(), "", []int64{product.ID})
	return append(users, more...), err
}

func (tx *Tx) usersOfPlans(plans ...*catalog.Plan) ([]string, error) {
	var ids []int64
	for _, plan := range plans {
		ids = append(ids, plan.ID)
	}
	users, err := tx.countUses(planUses(), "", ids)
	if err != nil {
		return nil, err
	}
	former, err := tx.countUses(formerPlanUses(), " AND l.plan_id NOT IN @ids", ids)
	return append(users, former...), err
}

func (tx *Tx) countUses(uses []use, condition string, ids []int64) (users []string, err error) {
	for _, u := range uses {
		var count int
		query := "SELECT COUNT(*) FROM " + u.table + " WHERE " + u.column + " IN @ids" + condition
		if err := tx.db.Raw(query, map[string]any{"ids": ids}).Scan(&count).Error; err != nil {
			return nil, err
		}
		if count > 0 {
			users = append(users, text.Count(count, u.noun))
		}
	}
	return users, nil
}
