package lifecycle

import (
	"slices"
	"strings"
	"time"

	"keybridge/internal/text"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// importEntitlements gives the ids of new entitlements. They are read back, because a cluster's ids are not consecutive.
func (tx *Tx) importEntitlements(batch []Imported, owners []int64) ([]int64, error) {
	codes, err := tx.importCodes(batch)
	if err != nil {
		return nil, err
	}
	rows := make([]models.Entitlement, len(batch))
	for i, imported := range batch {
		trial := imported.Status == license.Trial
		rows[i] = models.Entitlement{
			Code: codes[i], CustomerID: owners[i], Granted: !trial, PinnedPlanID: imported.Plan.ID,
			ExpiryPinned: true, PinnedExpiry: imported.ExpiresAt, PinnedInTrial: trial,
		}
	}
	if err := models.Insert(tx.db, rows); err != nil {
		return nil, err
	}
	byCode, err := tx.entitlementIDs(codes)
	ids := make([]int64, len(batch))
	for i, code := range codes {
		ids[i] = byCode[code]
	}
	return ids, err
}

func (tx *Tx) entitlementIDs(codes []string) (map[string]int64, error) {
	var rows []models.Entitlement
	err := tx.db.Select("id", "code").Where("code IN ?", codes).Find(&rows).Error
	ids := map[string]int64{}
	for _, row := range rows {
		ids[row.Code] = row.ID
	}
	return ids, err
}

// importOwners gives each license's customer.
func (tx *Tx) importOwners(batch []Imported) ([]int64, error) {
	accounts, err := tx.importAccounts(batch)
	if err != nil {
		return nil, err
	}
	guests, err := tx.importGuests(slices.DeleteFunc(slices.Clone(batch), func(imported Imported) bool { return imported.Owner.Account != "" }))
	if err != nil {
		return nil, err
	}
	ids := make([]int64, len(batch))
	for i, imported := range batch {
		if ids[i] = accounts[imported.Owner.Account]; imported.Owner.Account == "" {
			ids[i], guests = guests[0], guests[1:]
		}
	}
	return ids, nil
}

// importGuests gives the customers of owners without an account. One address with two names gives two
// customers, so that nothing is lost; the portal and billing go by the address anyway.
func (tx *Tx) importGuests(batch []Imported) ([]int64, error) {
	wanted, emails := make([]customer.Buyer, len(batch)), []string{}
	for i, imported := range batch {
		wanted[i] = customer.Buyer{Email: customer.NormalEmail(imported.Owner.Email), Name: text.Line(imported.Owner.Name, 255), Organization: text.Line(imported.Owner.Organization, 255)}
		if wanted[i].Email != "" {
			emails = append(emails, wanted[i].Email)
		}
	}
	known, guests, err := tx.customersAt(emails)
	if err != nil {
		return nil, err
	}
	ids := make([]int64, len(batch))
	var missing []models.Customer
	for i, owner := range wanted {
		person := inOneSpelling(owner)
		row := models.Customer{
			Email: owner.Email, Name: owner.Name, Organization: owner.Organization,
			OrganizationLower: text.Line(strings.ToLower(owner.Organization), 255), DetailsAt: time.Unix(0, 0).UTC(),
		}
		switch {
		case owner.Email == "":
			if err := tx.db.Create(&row).Error; err != nil {
				return nil, err
			}
			ids[i] = row.ID
		case known[person] == 0:
			if !guests[person.Email] {
				row.GuestEmail = &owner.Email
			}
			known[person], guests[person.Email], missing = -1, true, append(missing, row)
		}
	}
	if err := models.Insert(tx.db, missing); err != nil {
		return nil, err
	}
	known, _, err = tx.customersAt(emails)
	for i, owner := range wanted {
		if owner.Email != "" {
			ids[i] = known[inOneSpelling(owner)]
		}
	}
	return ids, err
}

func inOneSpelling(owner customer.Buyer) customer.Buyer {
	owner.Email = customer.AddressKey(owner.Email)
	return owner
}

// customersAt finds the customers without an account at some addresses, and the addresses that have their guest.
func (tx *Tx) customersAt(emails []string) (ids map[customer.Buyer]int64, guests map[string]bool, err error) {
	var customers []models.Customer
	err = tx.db.Select("id", "account", "guest_email", "email", "name", "organization").Where("email IN ?", customer.Spellings(emails...)).Find(&customers).Error
	ids, guests = map[customer.Buyer]int64{}, map[string]bool{}
	for _, c := range customers {
		if c.Account == nil {
			person := inOneSpelling(customer.Buyer{Email: c.Email, Name: c.Name, Organization: c.Organization})
			ids[person], guests[person.Email] = c.ID, guests[person.Email] || c.GuestEmail != nil
		}
	}
	return ids, guests, err
}
