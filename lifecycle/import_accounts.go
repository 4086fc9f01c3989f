package lifecycle

import (
	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// importAccounts gives the customers of the owners who have a store account, by that account. One who is here already stays as they are.
func (tx *Tx) importAccounts(batch []Imported) (map[string]int64, error) {
	var accounts []string
	for _, imported := range batch {
		if imported.Owner.Account != "" {
			accounts = append(accounts, imported.Owner.Account)
		}
	}
	if len(accounts) == 0 {
		return nil, nil
	}
	known, err := tx.customersWith(accounts)
	if err != nil {
		return nil, err
	}
	var missing []models.Customer
	for _, imported := range batch {
		if owner := imported.Owner; owner.Account != "" && known[owner.Account] == 0 {
			known[owner.Account], missing = -1, append(missing, models.Customer(customer.New(owner).With(owner)))
		}
	}
	if err := models.Insert(tx.db, missing); err != nil {
		return nil, err
	}
	return tx.customersWith(accounts)
}

func (tx *Tx) customersWith(accounts []string) (map[string]int64, error) {
	var customers []models.Customer
	err := tx.db.Select("id", "account").Where("account IN ?", accounts).Find(&customers).Error
	ids := map[string]int64{}
	for _, c := range customers {
		ids[*c.Account] = c.ID
	}
	return ids, err
}
