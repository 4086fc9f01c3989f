package query

import (
	"context"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/models"
)

// Customer is a customer's record, and the person behind it: all the records with its address.
type Customer struct {
	models.Customer
	Person lifecycle.Person
}

// Customer reads one customer.
func (r *Reader) Customer(ctx context.Context, id int64) (Customer, error) {
	row, err := models.Find[models.Customer](r.db.Read(ctx).Where("id = ?", id))
	if err != nil {
		return Customer{}, err
	}
	if row == nil {
		return Customer{}, lifecycle.ErrNoCustomer(id)
	}
	person, err := r.personBehind(ctx, *row)
	return Customer{Customer: *row, Person: person}, err
}

// licensesOf is a subquery, because a person may have more licenses than a statement can name.
func licensesOf(db *gorm.DB, person lifecycle.Person) *gorm.DB {
	return db.Model(&models.Entitlement{}).Select("id").Where("customer_id IN ?", person.Customers)
}

// LicensesOf lists a person's licenses, with their keys masked.
func (r *Reader) LicensesOf(ctx context.Context, person lifecycle.Person, page models.Page) (models.List[Record], error) {
	db := r.db.Read(ctx)
	rows, err := models.ReadPage(db.Where("id IN (?)", licensesOf(db, person)), page, func(l models.License) int64 { return l.ID })
	if err != nil {
		return models.List[Record]{}, err
	}
	records, err := r.records(db, rows.Rows...)
	return models.List[Record]{Rows: records, Next: rows.Next}, err
}

// PaymentsOf lists the orders and invoices behind a person's licenses.
func (r *Reader) PaymentsOf(ctx context.Context, person lifecycle.Person, page models.Page) (models.List[models.Payment], error) {
	db := r.db.Read(ctx)
	return payments(db, licensesOf(db, person), page)
}

// SitesOf lists the seats that a person's licenses hold now.
func (r *Reader) SitesOf(ctx context.Context, person lifecycle.Person, page models.Page) (models.List[lifecycle.Activation], error) {
	db := r.db.Read(ctx)
	return r.activations(ctx, db.Where("license_id IN (?) AND deactivated_at IS NULL", licensesOf(db, person)), page)
}

// MailsTo lists the mail that a person has been sent.
func (r *Reader) MailsTo(ctx context.Context, person lifecycle.Person, page models.Page) (models.List[models.SentMail], error) {
	return models.ReadPage(r.db.Read(ctx).Where("customer_id IN ?", person.Customers), page, func(m models.SentMail) int64 { return m.ID })
}

// NotesOn lists what the team has written about a person.
func (r *Reader) NotesOn(ctx context.Context, person lifecycle.Person, page models.Page) (models.List[models.CustomerNote], error) {
	return models.ReadPage(r.db.Read(ctx).Where("customer_id IN ?", person.Customers), page, func(n models.CustomerNote) int64 { return n.ID })
}
