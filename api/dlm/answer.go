package dlm

import (
	"strconv"

	"keybridge/api/wprest"
	"keybridge/lifecycle/license"
)

const (
	disabled      = 5   // a license's status
	fromGenerator = 1   // a license's source
	fromAPI       = "2" // an activation's source
)

// terms is a license. The fields that Keybridge does not keep are null.
type terms struct {
	ID             int64   `json:"id"`
	OrderID        *int64  `json:"order_id"`
	ProductID      *int64  `json:"product_id"`
	UserID         *string `json:"user_id"`
	LicenseKey     string  `json:"license_key"`
	ValidFor       *int    `json:"valid_for"`
	ExpiresAt      *string `json:"expires_at"`
	Source         int     `json:"source"`
	Status         int     `json:"status"`
	Limit          *int    `json:"activations_limit"`
	CreatedAt      *string `json:"created_at"`
	CreatedBy      *int64  `json:"created_by"`
	UpdatedAt      *string `json:"updated_at"`
	UpdatedBy      *int64  `json:"updated_by"`
	TimesActivated int     `json:"times_activated"`
	IsExpired      bool    `json:"is_expired"`
}

type retrieved struct {
	terms
	Activations []wprest.Activation `json:"activations"`
}

type activation struct {
	wprest.Activation
	License terms `json:"license"`
}

func licenseOf(told wprest.License) terms {
	t := terms{
		ID: told.ID, OrderID: wprest.ID(told.OrderID), ProductID: wprest.ID(told.ItemID), LicenseKey: told.Key,
		ExpiresAt: wprest.Date(told.ExpiresAt), Source: fromGenerator, Status: wprest.Delivered, Limit: told.Limit,
		CreatedAt: wprest.Date(&told.IssuedAt), TimesActivated: told.Count, IsExpired: told.IsLapsed,
	}
	if told.UserID != 0 {
		t.UserID = new(strconv.FormatInt(told.UserID, 10))
	}
	if told.IsBarred {
		t.Status = disabled
	}
	return t
}

func activationOf(call *wprest.Call, told wprest.License, token license.Token) wprest.Activation {
	a := call.Activation(told, token)
	a.Source, a.MetaData = fromAPI, []string{}
	return a
}

func withLicense(call *wprest.Call, token license.Token) (any, error) {
	told, err := call.License(token)
	return activation{activationOf(call, told, token), licenseOf(told)}, err
}
