package lifecycle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Imported is a license that comes from another system. Its fields have been checked.
type Imported struct {
	Key       string
	Plan      *catalog.Plan
	Status    license.Status
	Owner     customer.Buyer // without an address, the owner is taken from the order that it is tied to
	ExpiresAt *time.Time     // nil is lifetime; it counts as set by an admin
	Seats     *config.Seats  // nil is the plan's; seats that are paid for later raise it
	Sites     []ImportedSite
	Code      string    // its entitlement code, kept if it is free
	IssuedAt  time.Time // zero is now
	Ties      []string  // the refs of its order and subscriptions
	Moved     *Moved    // set if it comes from the tables of a shop's license plugin
}

// ImportedSite is a site that holds a seat.
type ImportedSite struct {
	Site    license.Site
	Product string // empty is every product of the license
}

// ImportOutcome says what became of an Imported.
type ImportOutcome int

// The outcomes of an import.
const (
	ImportCreated      ImportOutcome = iota
	ImportUntied                     // created, but its order or subscription already has another license here
	ImportKnown                      // the key is here already, or was and has been replaced; nothing changed
	ImportChanged                    // the key is here already, and has taken what has changed in the plugin's tables
	ImportEndedTokens                // as ImportChanged, and some of its activations have ended there
	ImportOtherProduct               // the key is here for another product than in those tables; nothing changed
)

// importChunk is how many licenses one query asks about.
const importChunk = 500

// Import creates a batch of licenses with distinct keys, and tells nobody. Those from a plugin's tables that are here
// already take what has changed there, and billing has to be told what that pins, in the same transaction.
func (tx *Tx) Import(batch []Imported, pin func(licenseID int64, pinned Pinned) error) (outcomes []ImportOutcome, err error) {
	for chunk := range slices.Chunk(batch, importChunk) {
		foreseen, news, err := tx.service.foreseeImport(tx.db, chunk)
		if err != nil {
			return nil, err
		}
		if err := tx.importAll(freshOf(chunk, foreseen)); err != nil {
			return nil, err
		}
		for _, n := range news {
			pinned, err := tx.takeNews(n)
			if err == nil {
				err = pin(n.is.LicenseID, pinned)
			}
			if err != nil {
				return nil, err
			}
		}
		outcomes = append(outcomes, foreseen...)
	}
	return outcomes, nil
}

// freshOf gives the licenses that are to be created, without the ties that they cannot have.
func freshOf(batch []Imported, outcomes []ImportOutcome) (fresh []Imported) {
	for i, imported := range batch {
		if outcomes[i] == ImportUntied {
			imported.Ties = nil
		}
		if outcomes[i] == ImportCreated || outcomes[i] == ImportUntied {
			fresh = append(fresh, imported)
		}
	}
	return fresh
}

// ForeseeImport says what Import would do, and changes nothing.
func (s *Service) ForeseeImport(ctx context.Context, batch []Imported) (outcomes []ImportOutcome, err error) {
	for chunk := range slices.Chunk(batch, importChunk) {
		foreseen, _, err := s.foreseeImport(s.db.Read(ctx), chunk)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, foreseen...)
	}
	return outcomes, nil
}

func (s *Service) foreseeImport(db *gorm.DB, batch []Imported) ([]ImportOutcome, []news, error) {
	var keys, refs []string
	for _, imported := range batch {
		keys, refs = append(keys, imported.Key), append(refs, imported.Ties...)
	}
	known, err := knownKeys(db, keys)
	if err != nil {
		return nil, nil, err
	}
	licensed, err := licensedAlready(db, refs)
	if err != nil {
		return nil, nil, err
	}
	outcomes := make([]ImportOutcome, len(batch))
	for i, imported := range batch {
		if known[imported.Key] {
			outcomes[i] = ImportKnown
		} else if slices.ContainsFunc(imported.Ties, func(ref string) bool { return licensed[sale{ref, imported.Plan.Product.ID}] }) {
			outcomes[i] = ImportUntied
		}
	}
	news, err := s.findNews(db, batch, outcomes)
	return outcomes, news, err
}

// sale is one product in one order or subscription.
type sale struct {
	Ref       string
	ProductID int64
}

// licensedAlready finds the sales that have a license which was not itself imported for them.
func licensedAlready(db *gorm.DB, refs []string) (map[sale]bool, error) {
	if len(refs) == 0 {
		return nil, nil
	}
	const ofLicense = ` JOIN kb_licenses l ON l.id = p.license_id
		WHERE %s IN @refs AND p.addon_seats = 0 AND NOT EXISTS (SELECT 1 FROM kb_ties t WHERE t.license_id = l.id AND t.ref = %[1]s)`
	var sales []sale
	err := db.Raw("SELECT p.source AS ref, l.product_id FROM kb_purchases p"+fmt.Sprintf(ofLicense, "p.source")+
		" UNION SELECT p.bought_in, l.product_id FROM kb_purchases p"+fmt.Sprintf(ofLicense, "p.bought_in")+
		" UNION SELECT y.ref, l.product_id FROM kb_payments y JOIN kb_purchases p ON p.id = y.purchase_id"+fmt.Sprintf(ofLicense, "y.ref"),
		map[string]any{"refs": refs}).Scan(&sales).Error
	licensed := map[sale]bool{}
	for _, s := range sales {
		licensed[s] = true
	}
	return licensed, err
}

func (tx *Tx) importAll(batch []Imported) error {
	if len(batch) == 0 {
		return nil
	}
	for _, imported := range batch {
		if plan := imported.Plan; tx.Catalog.Plan(plan.ID) == nil {
			return license.Refuse(license.CodeConflict, "The plan %s of %s has been deleted since the import began.", plan.Slug, plan.Product.Slug)
		}
	}
	owners, err := tx.importOwners(batch)
	if err != nil {
		return err
	}
	ids, err := tx.importEntitlements(batch, owners)
	if err != nil {
		return err
	}
	var licenses []models.License
	var activations []models.Activation
	var holds []models.Hold
	var imports []models.Import
	var ties []models.Tie
	for i, imported := range batch {
		row := tx.importedRow(ids[i], imported)
		licenses, activations = append(licenses, row), append(activations, tx.importedSites(row, imported)...)
		if row.Held {
			holds = append(holds, models.Hold{LicenseID: row.ID, Owner: license.AdminHold, PlacedAt: tx.Now})
		}
		if len(imported.Ties) > 0 || imported.Seats != nil {
			imports = append(imports, models.Import{
				LicenseID: row.ID, ImportedAt: tx.Now, PlanID: row.PlanID, ExpiresAt: row.ExpiresAt, Seats: imported.Seats, Ownerless: imported.followsBuyer(),
			})
		}
		for _, ref := range imported.Ties {
			ties = append(ties, models.Tie{Ref: ref, LicenseID: row.ID})
		}
		tx.log(occasion{cause: tx.why.cause, tell: license.Nobody}, models.Event{
			LicenseID: row.ID, Type: license.EventCreated, NewStatus: row.Status,
			Detail: fmt.Sprintf("Imported key %s for %s, plan %s. Expiry %s. Sites: %d.",
				row.KeyMask, imported.Plan.Product.Slug, imported.Plan.Slug, expiryText(row.ExpiresAt), len(imported.Sites)),
		})
	}
	// After a deadlock the transaction is gone, so nothing may be tried after a failure.
	if err := models.Insert(tx.db, licenses); err != nil {
		return err
	}
	if err := models.Insert(tx.db, activations); err != nil {
		return err
	}
	if err := tx.indexOwners(ids...); err != nil {
		return err
	}
	if err := tx.indexSites(activations...); err != nil {
		return err
	}
	if err := models.Insert(tx.db, holds); err != nil {
		return err
	}
	if err := models.Insert(tx.db, imports); err != nil {
		return err
	}
	if err := models.Insert(tx.db, ties); err != nil {
		return err
	}
	return tx.importMoves(batch, ids, owners)
}

func (tx *Tx) importedRow(id int64, imported Imported) models.License {
	row := models.License{
		ID: id, ProductID: imported.Plan.Product.ID, PlanID: imported.Plan.ID, Quantity: 1, SeatOverride: imported.Seats,
		ExpiresAt: imported.ExpiresAt, NeverPaid: imported.Status == license.Trial, Held: imported.Status == license.Suspended,
		Status: imported.Status, IssuedAt: imported.IssuedAt,
	}
	tx.service.setKey(&row, imported.Key)
	if row.IssuedAt.IsZero() {
		row.IssuedAt = tx.Now
	}
	l := tx.service.Describe(row, imported.Plan, nil)
	row.Status = l.StatusAt(tx.Now)
	// One that is past its grace keeps its sites: its renewal may not have been read yet, and releasing them would send webhooks.
	row.ReleasePending = row.Status == license.Expired && !l.PastGrace(tx.Now) && len(imported.Sites) > 0
	return row
}
