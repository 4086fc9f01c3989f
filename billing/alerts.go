package billing

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// The kinds of alert about purchases.
const (
	AlertUnmappedItem        = "unmapped_item" // UnmappedItem reads its subject
	AlertUnknownStatus       = "unknown_order_status"
	AlertMissingSubscription = "missing_subscription"
	AlertNoDates             = "subscription_without_dates"
	AlertUnplacedRefund      = "unplaced_refund"
	AlertInquiry             = "payment_inquiry"
	AlertOlderPayment        = "older_payment_taken_back"
	AlertAddressCorrected    = "address_corrected"
	AlertImportTakenBack     = "imported_payment_taken_back"
	AlertUnplacedAddon       = "unplaced_addon" // its subject is the purchase's id
)

func subjectOf(id int64) string {
	return strconv.FormatInt(id, 10)
}

func (b books) alert(kind, subject, format string, args ...any) error {
	return b.Raise(lifecycle.Alert{Kind: kind, Subject: subject, Message: fmt.Sprintf(format, args...)})
}

func (b books) alertUnmapped(source Ref, line Line, newPurchase bool) error {
	item := NewRef(source.Store(), KindItem, line.Items[0])
	return b.Raise(lifecycle.Alert{
		Kind: AlertUnmappedItem, Subject: string(NewRef(source.Store(), KindItem, strings.Join(line.Items, " "))), Recurs: newPurchase,
		Message: fmt.Sprintf("%s (%q) was paid for in %s, and maps to no plan. Add it to a plan in the catalog, and its buyers "+
			"get their licenses. If it needs none, have the catalog ignore it.", item.Name(), line.Name, source.Name()),
	})
}

// UnmappedItem reads the subject of an AlertUnmappedItem: a store, and its ids for what was sold, the most specific first.
func UnmappedItem(subject string) (store string, ids []string) {
	store, _, joined := Ref(subject).Parts()
	return store, strings.Split(joined, " ")
}

func (b books) alertUnknownStatus(order stored[Order], mapped bool) error {
	o := order.fact
	if !mapped || order.isNew && o.State != Unknown {
		return nil
	}
	if o.State != Unknown {
		return b.Resolve(AlertUnknownStatus, string(o.Ref))
	}
	return b.alert(AlertUnknownStatus, string(o.Ref),
		"%s has the status %q, so it has no license. If that status means paid, add it to KEYBRIDGE_WOO_PAID_STATUSES and retry the delivery.",
		o.Ref.Name(), o.StoreStatus)
}

func (b books) alertMissingSubscription(o *Order) error {
	return b.alert(AlertMissingSubscription, string(o.Ref),
		"%s paid for a subscription, and within an hour the store has not sent that subscription as paid, so its license is missing or not renewed. Check that the store's "+
			"subscription webhooks are active and use API v3, then save the subscription there to send it again.", o.Ref.Name())
}

func (b books) alertAboutMoney(o *Order) error {
	for _, r := range o.Reversals {
		if r.State != Inquiry {
			continue
		}
		err := b.alert(AlertInquiry, string(r.Ref), "The buyer's bank asks about the payment of %s (%s). No money has moved, "+
			"so the license is unchanged. Answer it in Stripe before it becomes a chargeback.", o.Ref.Name(), r.Ref.Name())
		if err != nil {
			return err
		}
	}
	for _, refund := range o.Refunds {
		var err error
		subject := string(o.Ref) + " " + refund
		if _, placed := o.RefundedLines[refund]; placed || o.takenBack() || b.awaitsDetails(o) {
			err = b.Resolve(AlertUnplacedRefund, subject)
		} else {
			err = b.alert(AlertUnplacedRefund, subject,
				"%s was partly refunded, and a webhook does not say for which line, so its licenses are unchanged. "+
					"Set the store's REST credentials and retry the delivery, or change the license by hand.", o.Ref.Name())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b books) alertAboutHistory(h history) error {
	var err error
	if h.PaidThrough != nil || h.Invoiced || h.State == Pending || h.State == Ended {
		err = b.Resolve(AlertNoDates, string(h.Ref))
	} else {
		err = b.alert(AlertNoDates, string(h.Ref),
			"%s has neither a next payment date nor an end date, so its license keeps the expiry known before, if any. Give it a date in the store.",
			h.Ref.Name())
	}
	if err != nil {
		return err
	}
	payments := h.payments()
	for _, o := range h.orders {
		paidSince := func(later *Order) bool { return later.Sequence > o.Sequence && !later.paidAt().After(o.changedAt()) }
		isOlder := slices.ContainsFunc(payments, paidSince) || h.latestPayment() == nil && h.LatestPayment != nil && !h.LatestPayment.After(o.changedAt())
		if !o.takenBack() && !o.reversed(DisputeOpen) && !o.reversed(DisputeLost) || slices.Contains(payments, o) && !isOlder {
			continue
		}
		err := b.alert(AlertOlderPayment, string(o.Ref),
			"%s was %s. It is not the latest payment for the term of %s, so the license is unchanged. Change it by hand if it should be.",
			o.Ref.Name(), o.fate(), h.Ref.Name())
		if err != nil {
			return err
		}
	}
	return nil
}

func (b books) alertUnplacedAddon(p models.Purchase) error {
	plan := b.Catalog.Plan(p.PlanID)
	return b.alert(AlertUnplacedAddon, subjectOf(p.ID),
		"The add-on %s in %s fits no license of %s, or more than one. Pick the license that gets its seats.",
		plan.Name, Ref(p.Source).Name(), plan.Product.Name)
}

func (b books) alertImportTakenBack(p models.Purchase) error {
	name, err := b.NameOf(*p.LicenseID)
	if err != nil {
		return err
	}
	return b.Raise(lifecycle.Alert{
		Kind: AlertImportTakenBack, Subject: subjectOf(p.ID), LicenseID: p.LicenseID,
		Message: fmt.Sprintf("The payment for %s was taken back. %s was imported with more time than that paid for, "+
			"so it keeps its expiry. Shorten or cancel it by hand if it should not.", Ref(p.Source).Name(), name),
	})
}

func (b books) alertNoAddress(buyer *models.Customer, p models.Purchase) error {
	if _, unusable := customer.ParseEmail("email", buyer.Email); unusable == nil {
		return nil
	}
	name, err := b.NameOf(*p.LicenseID)
	if err != nil {
		return err
	}
	return b.Raise(lifecycle.Alert{
		Kind: lifecycle.AlertNoAddress, Subject: subjectOf(buyer.ID), LicenseID: p.LicenseID,
		Message: fmt.Sprintf("%s has no usable e-mail address, so nobody can be sent the key of %s. Set the owner's address.", Ref(p.Source).Name(), name),
	})
}
