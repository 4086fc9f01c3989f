package lifecycle

import (
	"time"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Edit is an admin's change to a license. What it leaves out stays as it is.
type Edit struct {
	Status     license.Status
	ExpiresAt  license.Optional[*time.Time]    // nil is lifetime
	Seats      license.Optional[*config.Seats] // nil clears the override
	Plan       string
	Email      string // corrects the owner's address
	OnlyLonger bool   // refuses lifetime, and an expiry that is earlier than the present one
}

// Pinned says what of an edit has to outlast the payments known so far.
type Pinned struct {
	Expiry, Plan  bool
	ImportedLimit bool
}

// Edit changes a license for an admin. Billing has to be told what it pins, in the same transaction.
func (tx *Tx) Edit(id int64, edit Edit) (Pinned, error) {
	l, err := tx.lock(id)
	if err != nil {
		return Pinned{}, err
	}
	if err := l.settle(); err != nil {
		return Pinned{}, err
	}
	// A held license keeps its state, but the admin's suspension has to outlast the other holds.
	addsHold := edit.Status == license.Suspended && l.Held && l.Status != license.Cancelled
	if edit.Status == l.Status || addsHold {
		edit.Status = ""
	}
	if addsHold {
		if err := l.holdForAdmin(); err != nil {
			return Pinned{}, err
		}
	}
	if edit.Status == license.Expired && !edit.ExpiresAt.Set {
		edit.ExpiresAt = license.Some(&tx.Now)
	}
	if edit.ExpiresAt, err = l.expiryToSet(edit); err != nil {
		return Pinned{}, err
	}
	if edit.Email != "" {
		if err := l.beginTerm(); err != nil {
			return Pinned{}, err
		}
	}
	before := l.License
	err = l.edit(edit)
	return Pinned{Expiry: edit.ExpiresAt.Set || before.NeverPaid != l.NeverPaid, Plan: before.PlanID != l.PlanID}, err
}

func (l *locked) edit(edit Edit) error {
	if err := l.check(edit); err != nil {
		return err
	}
	for _, step := range []func(Edit) error{l.editTrial, l.editExpiry, l.editPlan, l.editSeats, l.editAddress} {
		if err := step(edit); err != nil {
			return err
		}
	}
	l.logTerms(license.EventChanged, "")

	var err error
	switch edit.Status {
	case license.Active:
		err = l.liftHolds()
	case license.Suspended:
		if err = l.holdForAdmin(); err == nil {
			err = l.move(license.Suspended)
		}
	case license.Cancelled:
		err = l.cancel(license.ByAdmin)
	}
	if err != nil {
		return err
	}
	return l.settle()
}

func (l *locked) check(edit Edit) error {
	expiresAt := l.ExpiresAt
	if edit.ExpiresAt.Set {
		expiresAt = edit.ExpiresAt.Value
	}
	ended := license.HasEnded(expiresAt, l.tx.Now)
	switch {
	case edit.Status != "" && !license.CanMove(l.Status, edit.Status):
		return errTransition(l.Status, edit.Status)
	case l.Status == license.Cancelled && (edit.ExpiresAt.Set || edit.Seats.Set || edit.Plan != ""):
		return errFinal()
	case edit.Status == license.Active && l.Status == license.Expired && ended:
		return license.Refuse(license.CodeInvalidRequest, "expires_at must be in the future for an expired license to become active.")
	case edit.Status == license.Expired && !ended:
		return license.Refuse(license.CodeInvalidRequest, "expires_at cannot be in the future for a license that is to expire now.")
	}
	return nil
}

func (l *locked) entitlement() *gorm.DB {
	return l.tx.db.Model(&models.Entitlement{}).Where("id = ?", l.ID)
}

// editTrial lets an admin promote a running trial without a payment.
func (l *locked) editTrial(edit Edit) error {
	if l.Status != license.Trial || edit.Status != license.Active {
		return nil
	}
	l.NeverPaid = false
	if err := l.pinExpiry(); err != nil {
		return err
	}
	return l.entitlement().Update("granted", true).Error
}

func (l *locked) editPlan(edit Edit) error {
	if edit.Plan == "" {
		return nil
	}
	plan, err := planOf(l.tx.Catalog.Plan(l.PlanID).Product, edit.Plan)
	if err != nil || plan.ID == l.PlanID {
		return err
	}
	l.PlanID = plan.ID
	return l.entitlement().Update("pinned_plan_id", plan.ID).Error
}

func (l *locked) editSeats(edit Edit) error {
	if !edit.Seats.Set {
		return nil
	}
	l.SeatOverride = edit.Seats.Value
	if err := checkSeats(l.SeatOverride); err != nil {
		return err
	}
	// The admin's word replaces an imported limit, which payments would go on moving.
	return l.tx.db.Model(&models.Import{}).Where("license_id = ?", l.ID).Update("seats", nil).Error
}
