package query

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// OwnedBy reads the licenses of every customer with an address, newest first, with their whole keys.
func (r *Reader) OwnedBy(ctx context.Context, email string) ([]Record, error) {
	return r.owned(ctx, "c.email IN ?", customer.Spellings(email))
}

// OwnedByAccount is OwnedBy for the one customer who is a store's account.
func (r *Reader) OwnedByAccount(ctx context.Context, account string) ([]Record, error) {
	return r.owned(ctx, "c.account = ?", account)
}

func (r *Reader) owned(ctx context.Context, owners string, value any) ([]Record, error) {
	db := r.db.Read(ctx)
	var rows []models.License
	err := db.Raw(`SELECT l.* FROM kb_customers c JOIN kb_entitlements e ON e.customer_id = c.id JOIN kb_licenses l ON l.id = e.id
		WHERE `+owners+` ORDER BY l.id DESC`, value).Scan(&rows).Error
	if err != nil {
		return nil, err
	}
	records, err := r.records(db, rows...)
	for i := range records {
		if records[i].Key, err = r.licenses.Vault().Open(rows[i].KeySealed); err != nil {
			return nil, err
		}
	}
	return records, err
}

// OwnerOf finds the person who owns a license.
func (r *Reader) OwnerOf(ctx context.Context, licenseID int64) (lifecycle.Person, error) {
	record, err := r.Record(ctx, licenseID)
	if err != nil {
		return lifecycle.Person{}, err
	}
	return r.personBehind(ctx, record.Customer)
}

func (r *Reader) personBehind(ctx context.Context, c models.Customer) (lifecycle.Person, error) {
	if c.Email != "" {
		return r.PersonAt(ctx, c.Email)
	}
	return personOf(r.db.Read(ctx), nil, []models.Customer{c})
}

// PersonAt finds the person who has an address. They may have bought nothing.
func (r *Reader) PersonAt(ctx context.Context, email string) (lifecycle.Person, error) {
	db, addresses := r.db.Read(ctx), customer.Spellings(email)
	var customers []models.Customer
	if err := db.Where("email IN ?", addresses).Find(&customers).Error; err != nil {
		return lifecycle.Person{}, err
	}
	return personOf(db, addresses, customers)
}

func personOf(db *gorm.DB, addresses []string, customers []models.Customer) (lifecycle.Person, error) {
	person := lifecycle.Person{Addresses: addresses}
	for _, customer := range customers {
		person.Customers = append(person.Customers, customer.ID)
		if customer.CorrectedFrom != "" {
			person.Former = append(person.Former, customer.CorrectedFrom)
		}
		if customer.Account != nil {
			person.Accounts = append(person.Accounts, *customer.Account)
		}
	}
	err := licensesOf(db, person).Order("id").Pluck("id", &person.Licenses).Error
	if err != nil {
		return lifecycle.Person{}, err
	}
	mistyped, err := mistypedAs(db, person)
	for _, guest := range mistyped {
		person.Customers, person.Former = append(person.Customers, guest.ID), append(person.Former, guest.Email)
	}
	return person, err
}

// mistypedAs finds the guests that a person was before an admin or the store corrected their address. One who still has a license may be someone else.
func mistypedAs(db *gorm.DB, person lifecycle.Person) (guests []models.Customer, err error) {
	var events []models.Event
	if err := db.Where("license_id IN (?) AND type = ?", licensesOf(db, person), license.EventChanged).Order("id DESC").Find(&events).Error; err != nil {
		return nil, err
	}
	all := slices.Clone(person.Customers)
	for _, event := range events {
		if owners, named := lifecycle.OwnersIn(event); named && !lifecycle.IsAdminsHandOver(event) && slices.Contains(all, owners.To) {
			all = append(all, owners.From)
		}
	}
	err = db.Where("id IN ? AND account IS NULL", all[len(person.Customers):]).
		Where("NOT EXISTS (SELECT 1 FROM kb_entitlements e WHERE e.customer_id = kb_customers.id)").Find(&guests).Error
	return guests, err
}

// nameOwners replaces the ids of customers in events with their names and addresses.
func nameOwners(db *gorm.DB, events []models.Event) error {
	for i, event := range events {
		owners, named := lifecycle.OwnersIn(event)
		if !named {
			continue
		}
		var from, to models.Customer
		if err := errors.Join(db.Take(&from, owners.From).Error, db.Take(&to, owners.To).Error); err != nil {
			return err
		}
		events[i].Detail = owners.Spell(event.Detail, nameOf(from), nameOf(to))
	}
	return nil
}

func nameOf(c models.Customer) string {
	name := cmp.Or(c.Name, c.Organization)
	if name != "" && c.Email != "" {
		return name + " (" + c.Email + ")"
	}
	return cmp.Or(name, c.Email, "a customer without personal data")
}
