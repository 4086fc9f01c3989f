package license

import (
	"errors"
	"fmt"

	"keybridge/internal/phrase"
)

// Code says what kind of refusal an Error is. Each edge maps codes to its own statuses.
type Code string

// The reasons for which a request is refused.
const (
	CodeInvalidRequest    Code = "invalid_request"
	CodeNotFound          Code = "not_found"
	CodeLicenseInvalid    Code = "license_invalid"
	CodeExpired           Code = "expired"
	CodeSeatLimit         Code = "seat_limit_exceeded"
	CodeTrialsDisabled    Code = "trials_disabled"
	CodeInvalidTransition Code = "wplf_invalid_transition"
	CodeConflict          Code = "conflict"
)

// Error is a refusal, with a message fit for a user. Any other error means that no answer could be reached.
type Error struct {
	Code    Code
	Message string
	Phrase  *phrase.Phrase // set if the portal can give the message in other languages
}

func (e *Error) Error() string {
	return e.Message
}

// Refuse makes an Error.
func Refuse(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// RefuseCustomer makes an Error that a customer can meet in the portal.
func RefuseCustomer(code Code, p phrase.Phrase) error {
	return &Error{Code: code, Message: p.String(), Phrase: &p}
}

// CodeOf gives the code of a refusal, and "" for any other error.
func CodeOf(err error) Code {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Code
	}
	return ""
}
