package license

import (
	"errors"
	"fmt"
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
}

func (e *Error) Error() string {
	return e.Message
}

// Refuse makes an Error.
func Refuse(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// CodeOf gives the code of a refusal, and "" for any other error.
func CodeOf(err error) Code {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Code
	}
	return ""
}
