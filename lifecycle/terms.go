package lifecycle

import (
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Apply moves a license to match its terms, by legal transitions. newPayment says that
// the terms changed because the customer paid, which makes a later expiry a renewal.
func (tx *Tx) Apply(id int64, terms license.Terms, newPayment bool) error {
	l, err := tx.lock(id)
	if err != nil || l.Status == license.Cancelled {
		return err
	}
	// An expiry that the job has not come to yet belongs in the history before this change.
	if err := l.settle(); err != nil {
		return err
	}
	if terms.Revoked {
		if err := l.move(license.Cancelled); err != nil {
			return err
		}
		return l.settle()
	}

	eventType := l.news(terms, newPayment)
	l.take(terms)
	l.logTerms(eventType)
	if err := l.matchHolds(terms.Holds); err != nil {
		return err
	}
	return l.settle()
}

// RestOnPayments makes an imported license stand or fall with its payments, now that one is known.
func (tx *Tx) RestOnPayments(id int64) error {
	return tx.DB.Model(&models.Entitlement{ID: id}).Update("granted", false).Error
}

// news names what new terms mean to the customer.
func (l *locked) news(terms license.Terms, newPayment bool) string {
	longer := l.ExpiresAt != nil && (terms.ExpiresAt == nil || terms.ExpiresAt.After(*l.ExpiresAt))
	seatsBefore := l.tx.Catalog.Plan(l.PlanID).Seats.Times(l.Quantity).Plus(l.ExtraSeats)
	switch {
	case newPayment && (longer || l.NeverPaid && terms.Paid):
		return EventRenewed
	case newPayment && terms.Seats() > seatsBefore:
		return EventUpgraded
	}
	return EventChanged
}

func (l *locked) take(terms license.Terms) {
	l.ProductID, l.PlanID = terms.Plan.Product.ID, terms.Plan.ID
	l.Quantity, l.ExtraSeats, l.ExpiresAt = terms.Quantity, terms.ExtraSeats, terms.ExpiresAt
	l.AutoRenews, l.AwaitsPayment, l.Subscription = terms.AutoRenews, terms.AwaitsPayment, terms.Subscription
	l.NeverPaid = l.NeverPaid && !terms.Paid
	if terms.SeatOverride.Set {
		l.SeatOverride = terms.SeatOverride.Value
	}
}
