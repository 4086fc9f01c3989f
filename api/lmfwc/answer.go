package lmfwc

import (
	"cmp"

	"keybridge/api/wprest"
	"keybridge/lifecycle/license"
)

const (
	inactive      = 4 // a license's status
	fromGenerator = 1 // a license's source
	fromAPI       = 2 // an activation's source
)

// answer is a license. The fields that Keybridge does not keep are null.
type answer struct {
	ID                int64   `json:"id"`
	OrderID           *int64  `json:"orderId"`
	ProductID         *int64  `json:"productId"`
	UserID            *int64  `json:"userId"`
	LicenseKey        string  `json:"licenseKey"`
	ExpiresAt         *string `json:"expiresAt"`
	ValidFor          *int    `json:"validFor"`
	Source            int     `json:"source"`
	Status            int     `json:"status"`
	TimesActivated    *int    `json:"timesActivated"`
	TimesActivatedMax *int    `json:"timesActivatedMax"`
	Remaining         *int    `json:"remainingActivations,omitempty"`
	CreatedAt         *string `json:"createdAt"`
	CreatedBy         *int64  `json:"createdBy"`
	UpdatedAt         *string `json:"updatedAt"`
	UpdatedBy         *int64  `json:"updatedBy"`
	ActivationData    any     `json:"activationData"` // one activation, or a list
}

func answerOf(told wprest.License, activationData any) answer {
	a := answer{
		ID: told.ID, OrderID: wprest.ID(told.OrderID), ProductID: wprest.ID(told.ItemID), UserID: wprest.ID(told.UserID),
		LicenseKey: told.Key, ExpiresAt: wprest.Date(told.ExpiresAt), Source: fromGenerator, Status: wprest.Delivered,
		TimesActivatedMax: told.Limit, CreatedAt: wprest.Date(&told.IssuedAt), ActivationData: activationData,
	}
	if told.IsBarred {
		a.Status = inactive
	}
	if !told.IsUnused {
		a.TimesActivated = &told.Count
	}
	return a
}

func activationOf(call *wprest.Call, told wprest.License, token license.Token) wprest.Activation {
	activation := call.Activation(told, token)
	activation.Source = fromAPI
	return activation
}

func withOne(call *wprest.Call, token license.Token) (answer, error) {
	told, err := call.License(token)
	return answerOf(told, activationOf(call, told, token)), err
}

func withList(call *wprest.Call, tokens []license.Token) (answer, error) {
	told, err := call.License(license.Token{})
	list := make([]wprest.Activation, len(tokens))
	for i, token := range tokens {
		list[i] = activationOf(call, told, token)
	}
	return answerOf(told, list), err
}

// validation has the counts that the plugin gave, with 0 for unlimited, and the whole license, which some of its versions gave.
func validation(a answer, hasActivations bool) answer {
	a.TimesActivated, a.TimesActivatedMax = cmp.Or(a.TimesActivated, new(0)), cmp.Or(a.TimesActivatedMax, new(0))
	a.Remaining = new(*a.TimesActivatedMax - *a.TimesActivated)
	if !hasActivations {
		a.ActivationData = nil
	}
	return a
}
