package lifecycle

import (
	"cmp"
	"net/mail"
	"strconv"
	"strings"
	"time"
	"unicode"

	"keybridge/internal/text"
	"keybridge/models"
)

// Buyer is what a store or a form says about a person.
type Buyer struct {
	Account      string `json:"account,omitempty"` // empty for a guest
	Email        string `json:"email,omitempty"`
	Name         string `json:"name,omitempty"`
	Organization string `json:"organization,omitempty"`

	AsOf        time.Time `json:"-"` // newer details replace an account's older ones
	FromAccount bool      `json:"-"` // Email is the account's own address, not one typed at a checkout
}

// NormalEmail gives an address in the form in which it is stored and compared.
func NormalEmail(email string) string {
	return text.Line(strings.ToLower(email), 255)
}

// ParseEmail checks an address that a person typed. field names the input in a refusal.
func ParseEmail(field, input string) (string, error) {
	email := strings.ToLower(strings.TrimSpace(input))
	parsed, err := mail.ParseAddress(email)
	domain := email[strings.LastIndexByte(email, '@')+1:]
	if err != nil || parsed.Address != email || len(email) > 254 || !strings.Contains(domain, ".") || strings.ContainsFunc(email, isUnreadable) {
		return "", Refuse(CodeInvalidRequest, "%s must be an e-mail address, such as name@example.com.", field)
	}
	return email, nil
}

// isUnreadable tells the invisible and broken characters that net/mail lets through, and no mail server does.
func isUnreadable(r rune) bool {
	return !unicode.IsPrint(r) || r == unicode.ReplacementChar
}

// Customer finds or creates the buyer's customer, and brings their details up to date.
// Each account is a customer of its own, guests are one for each address, and a buyer with neither is always new.
func (tx *Tx) Customer(buyer Buyer) (models.Customer, error) {
	customer, err := tx.findCustomer(buyer)
	if err != nil {
		return models.Customer{}, err
	}
	if customer == nil {
		customer = &models.Customer{DetailsAt: time.Unix(0, 0).UTC()}
		if email := NormalEmail(buyer.Email); buyer.Account != "" {
			customer.Account = &buyer.Account
		} else if email != "" {
			customer.GuestEmail = &email
		}
	}
	err = tx.updateCustomer(customer, buyer)
	return *customer, err
}

// RefreshCustomer brings the details of an account up to date, if it has bought anything.
func (tx *Tx) RefreshCustomer(buyer Buyer) error {
	customer, err := tx.findCustomer(buyer)
	if customer == nil {
		return err
	}
	return tx.updateCustomer(customer, buyer)
}

func (tx *Tx) findCustomer(buyer Buyer) (*models.Customer, error) {
	if buyer.Account != "" {
		return models.Find[models.Customer](tx.DB.Where("account = ?", buyer.Account))
	}
	return models.Find[models.Customer](tx.DB.Where("guest_email = ?", NormalEmail(buyer.Email)))
}

func (tx *Tx) updateCustomer(customer *models.Customer, buyer Buyer) error {
	before := *customer
	email, name, organization := NormalEmail(buyer.Email), text.Line(buyer.Name, 255), text.Line(buyer.Organization, 255)

	// Anyone can type a guest's address, so only an account's details are ever replaced.
	if customer.Account != nil && !buyer.AsOf.Before(customer.DetailsAt) {
		customer.DetailsAt = buyer.AsOf
		customer.Name, customer.Organization = cmp.Or(name, customer.Name), cmp.Or(organization, customer.Organization)
		if !customer.EmailFromAccount {
			customer.Email = cmp.Or(email, customer.Email)
		}
	}
	if buyer.FromAccount && email != "" {
		customer.Email, customer.EmailFromAccount = email, true
	}
	customer.Email, customer.Name = cmp.Or(customer.Email, email), cmp.Or(customer.Name, name)
	customer.Organization = cmp.Or(customer.Organization, organization)
	customer.OrganizationLower = text.Line(strings.ToLower(customer.Organization), 255)

	if customer.ID != 0 && *customer == before {
		return nil
	}
	if customer.ID != 0 && before.Email == "" && customer.Email != "" {
		if err := tx.Resolve(AlertNoAddress, strconv.FormatInt(customer.ID, 10)); err != nil {
			return err
		}
	}
	return tx.DB.Save(customer).Error
}

const handedOver = "Handed to another customer."

// HandOver makes a license another customer's.
func (tx *Tx) HandOver(licenseID, customerID int64) error {
	handed := tx.DB.Model(&models.Entitlement{}).
		Where("id = ? AND customer_id <> ?", licenseID, customerID).Update("customer_id", customerID)
	if handed.RowsAffected > 0 {
		tx.log(models.Event{LicenseID: licenseID, Type: EventChanged, Detail: handedOver})
	}
	return handed.Error
}

// IsHandOver reports whether an event is the one that HandOver writes.
func IsHandOver(event models.Event) bool {
	return event.Type == EventChanged && event.Detail == handedOver
}
