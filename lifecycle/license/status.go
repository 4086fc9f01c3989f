package license

import "slices"

// Status is one of the five states of a license.
type Status string

// The states of a license.
const (
	Trial     Status = "trial"
	Active    Status = "active"
	Expired   Status = "expired"
	Suspended Status = "suspended"
	Cancelled Status = "cancelled"
)

// Statuses lists every state.
func Statuses() []Status {
	return []Status{Trial, Active, Expired, Suspended, Cancelled}
}

// ParseStatus reads the name of a state.
func ParseStatus(name string) (Status, error) {
	if !slices.Contains(Statuses(), Status(name)) {
		return "", Refuse(CodeInvalidRequest, "status must be trial, active, expired, suspended or cancelled.")
	}
	return Status(name), nil
}

// CanMove reports whether a license may go from one state straight to another.
func CanMove(from, to Status) bool {
	switch from {
	case Trial:
		return to == Active || to == Expired || to == Suspended || to == Cancelled
	case Active:
		return to == Expired || to == Suspended || to == Cancelled
	case Expired, Suspended:
		return to == Active || to == Cancelled
	}
	return false
}

// NextStatus is the one legal step that brings a license nearer to the state that its
// dates and holds call for. It gives the present state once that is reached.
func NextStatus(status Status, lapsed, held, neverPaid bool) Status {
	switch {
	case status == Cancelled, status == Expired && lapsed, status == Suspended && held:
		return status
	case status == Expired, status == Suspended:
		return Active
	case lapsed:
		return Expired
	case held:
		return Suspended
	case !neverPaid:
		return Active
	}
	return status
}
