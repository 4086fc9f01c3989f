package billing

import (
	"context"
	"encoding/json"
	"slices"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// personal is a fact that says who bought.
type personal interface {
	who() *customer.Buyer
}

func (o *Order) who() *customer.Buyer        { return &o.Buyer }
func (s *Subscription) who() *customer.Buyer { return &s.Buyer }
func (a *Account) who() *customer.Buyer      { return &a.Buyer }

func forget(fact personal) {
	*fact.who() = customer.Buyer{Account: fact.who().Account}
}

// keepForgotten drops the buyer's details from a snapshot of an erased fact, and from
// the renewals of an erased subscription: the store goes on sending them.
func (in *intake) keepForgotten(row *models.Fact, snapshot any) error {
	fact, isPersonal := snapshot.(personal)
	if o, isOrder := snapshot.(*Order); isOrder && row.ID == 0 && (o.Renews != "" || o.Switches != nil) {
		erased, err := models.Find[models.Fact](in.DB.Select("id").Where("ref IN ? AND erased = ?", o.subscriptions(), true))
		if err != nil {
			return err
		}
		row.Erased = erased != nil
	}
	if isPersonal && row.Erased {
		forget(fact)
		in.Forgotten = true
	}
	return nil
}

// FactsOf finds the orders, subscriptions and accounts of a person, paid or not. It reads every fact, which is rare enough.
func (s *Service) FactsOf(ctx context.Context, person lifecycle.Person) ([]Ref, error) {
	db := s.db.Read(ctx)
	var refs []Ref
	err := db.Raw(`SELECT source FROM kb_purchases WHERE buyer_id IN ?
		UNION SELECT y.ref FROM kb_payments y JOIN kb_purchases p ON p.id = y.purchase_id WHERE p.buyer_id IN ?`,
		person.Customers, person.Customers).Scan(&refs).Error
	if err != nil {
		return nil, err
	}
	for _, account := range person.Accounts {
		refs = append(refs, Ref(account))
	}
	var batch []models.Fact
	err = db.Select("id", "ref", "data").Where("data <> ''").FindInBatches(&batch, 1000, func(*gorm.DB, int) error {
		for _, row := range batch {
			var fact struct{ Buyer customer.Buyer }
			if err := json.Unmarshal([]byte(row.Data), &fact); err != nil {
				return err
			}
			if slices.Contains(person.Addresses, fact.Buyer.Email) || slices.Contains(person.Accounts, fact.Buyer.Account) {
				refs = append(refs, Ref(row.Ref))
			}
		}
		return nil
	}).Error
	return union(refs, nil), err
}

// Forget erases the buyer's details from facts, for good.
func (s *Service) Forget(tx *lifecycle.Tx, refs []Ref) error {
	for _, ref := range refs {
		erase := forgetStored[Order]
		switch ref.Kind() {
		case KindSubscription:
			erase = forgetStored[Subscription]
		case KindCustomer:
			erase = forgetStored[Account]
		}
		if err := erase(books{Tx: tx}, ref); err != nil {
			return err
		}
	}
	return nil
}

func forgetStored[T any](b books, ref Ref) error {
	known, err := load[T](b, ref)
	if err != nil {
		return err
	}
	known.row.Erased = true
	if known.fact != nil {
		forget(any(known.fact).(personal))
		if _, err := known.save(b); err != nil {
			return err
		}
	}
	return b.DB.Save(&known.row).Error
}
