package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"keybridge/billing/fact"
	"keybridge/lifecycle/alert"
)

// The kinds of alert about purchases. Unless noted, the subject is the ref of a fact.
const (
	AlertUnmappedItem        = "unmapped_item" // UnmappedItem reads its subject
	AlertUnknownStatus       = "unknown_order_status"
	AlertMissingSubscription = "missing_subscription"
	AlertNoDates             = "subscription_without_dates"
	AlertUnplacedRefund      = "unplaced_refund" // for an order, its ref and the refund's id
	AlertInquiry             = "payment_inquiry"
	AlertRefundFailed        = "refund_failed"
	AlertOlderPayment        = "older_payment_taken_back"
	AlertAddressCorrected    = "address_corrected"
	AlertImportTakenBack     = "imported_payment_taken_back" // the purchase's id
	AlertUnplacedAddon       = "unplaced_addon"              // the purchase's id
	AlertRenewalGuessed      = "renewal_guessed"             // the purchase's id
	AlertReferencePassedOver = "reference_passed_over"       // the purchase's id
	AlertHiddenRefund        = "hidden_refund"               // the purchase's id
	AlertUnclaimedKeyPaid    = alert.UnclaimedKeyPaid        // the purchase's id
	AlertReusedID            = "reused_id"                   // the store
	AlertBuyerAnonymized     = "buyer_anonymized"            // the customer's id
	AlertNoAddress           = "no_address"                  // the customer's id
)

// AlertKinds lists them all.
func AlertKinds() []string {
	return []string{
		AlertUnmappedItem, AlertUnknownStatus, AlertMissingSubscription, AlertNoDates, AlertUnplacedRefund, AlertInquiry,
		AlertOlderPayment, AlertAddressCorrected, AlertImportTakenBack, AlertUnplacedAddon, AlertNoAddress,
		AlertRenewalGuessed, AlertHiddenRefund, AlertReusedID, AlertBuyerAnonymized, AlertRefundFailed, AlertReferencePassedOver,
		AlertUnclaimedKeyPaid,
	}
}

// AlertSubjects lists the subjects that an alert about the state, or about some news, can have.
func (s State) AlertSubjects(news []fact.Fact) (subjects []string) {
	facts := slices.Clone(news)
	for _, entry := range s.Facts {
		if entry.Fact != nil {
			facts = append(facts, entry.Fact)
		}
	}
	for _, f := range facts {
		subjects = append(subjects, string(f.About()), f.About().Store())
		var lines []fact.Line
		switch f := f.(type) {
		case *fact.Order:
			lines = slices.Concat(f.Lines, f.Described(f.Lines))
			for _, refund := range f.Refunds {
				subjects = append(subjects, refundSubject(f, refund))
			}
		case *fact.Subscription:
			lines = f.Lines
		case *fact.Details:
			lines = f.Lines
		}
		for _, l := range lines {
			subjects = append(subjects, itemSubject(f.About().Store(), l))
		}
	}
	for _, p := range s.Purchases {
		subjects = append(subjects, subjectOf(p.ID))
	}
	for _, c := range s.Customers {
		subjects = append(subjects, subjectOf(c.ID))
	}
	return subjects
}

func subjectOf(id int64) string {
	return strconv.FormatInt(id, 10)
}

func refundSubject(o *fact.Order, refund string) string {
	return string(o.Ref) + " " + refund
}

func itemSubject(store string, l fact.Line) string {
	return string(fact.NewRef(store, fact.KindItem, strings.Join(l.Items, " ")))
}

// UnmappedItem reads the subject of an AlertUnmappedItem: a store, and its ids for what was sold, the most specific first.
func UnmappedItem(subject string) (store string, ids []string) {
	store, _, joined := fact.Ref(subject).Parts()
	return store, strings.Split(joined, " ")
}

func (d decision) alert(kind, subject string, licenseID int64, format string, args ...any) {
	d.raise(alert.Alert{Kind: kind, Subject: subject, LicenseID: licenseID, Message: fmt.Sprintf(format, args...)})
}

func (d decision) alertUnmapped(source fact.Ref, l fact.Line, newPurchase bool) {
	d.raise(alert.Alert{
		Kind: AlertUnmappedItem, Subject: itemSubject(source.Store(), l), Recurs: newPurchase,
		Message: fmt.Sprintf("%s (%q) was paid for in %s, and maps to no plan. Add it to a plan in the catalog, and its buyers get their licenses. "+
			"If it needs none, have the catalog ignore it.", d.Name(fact.NewRef(source.Store(), fact.KindItem, l.Item())), l.Name, d.Name(source)),
	})
}

func (d decision) checkStatus(o *fact.Order) {
	if o.State != fact.Unknown {
		d.resolve(AlertUnknownStatus, string(o.Ref))
		return
	}
	d.alert(AlertUnknownStatus, string(o.Ref), 0, "%s has the status %q, so it has no license. %s",
		d.Name(o.Ref), o.StoreStatus, d.Stores[o.Ref.Store()].UnknownStatusAdvice)
}

// checkRefunds tells of the refunds and disputes of an order that change no license.
func (d decision) checkRefunds(o *fact.Order) {
	for _, r := range o.Reversals {
		if r.State == fact.Inquiry {
			d.alert(AlertInquiry, string(r.Ref), d.licenseBehind(o), "The buyer's bank asks about the payment of %s (%s). No money has moved, so the license is unchanged. "+
				"Answer it in %s before it becomes a chargeback.", d.Name(o.Ref), d.Name(r.Ref), d.Stores[r.Ref.Store()].Title)
		}
	}
	for _, refund := range o.Refunds {
		if o.KnowsLinesOf(refund) || o.TakenBack() || d.online(o.Ref) { // an API that fails has an alert of its own
			d.resolve(AlertUnplacedRefund, refundSubject(o, refund))
			continue
		}
		d.alert(AlertUnplacedRefund, refundSubject(o, refund), d.licenseBehind(o), "%s was partly refunded, and a webhook does not say for which line, so its licenses are unchanged. "+
			"Set the shop's REST credentials and retry the delivery, or change the license by hand.", d.Name(o.Ref))
	}
}

func (d decision) alertUnplacedReversal(r *fact.Reversal) {
	if r.State == fact.RefundFailed {
		d.alertFailedRefund(*r, "a payment that Keybridge does not know", 0)
		return
	}
	d.alert(AlertUnplacedRefund, string(r.Ref), 0, "%s belongs to no payment that Keybridge knows, so no license has changed. %s",
		d.Name(r.Ref), d.Stores[r.Ref.Store()].UnplacedRefundAdvice)
}

func (d decision) alertMissingSubscription(o *fact.Order) {
	why := "paid for a subscription, and within an hour the shop has not sent that subscription as paid, so its license is missing or not renewed. " +
		"Check that the shop's subscription webhooks are active and use API v3, then save the subscription there to send it again."
	switch {
	case o.Series != nil:
		why = "paid for a plan with term: subscription, and its subscription plugin sends no dates, so it has no license. " +
			"Give the plan the time that each payment buys, such as term: 1y, and its buyers get their licenses."
	case o.ByHand && o.Renews == "":
		why = "was made by hand for a subscription product, and has no subscription, so it has no license. " +
			"Add a subscription in the shop, with this order as its parent."
	}
	d.alert(AlertMissingSubscription, string(o.Ref), d.licenseBehind(o), "%s %s", d.Name(o.Ref), why)
}

// licenseBehind gives the first license that an order has paid for, itself or through a subscription, or 0.
func (d decision) licenseBehind(o *fact.Order) int64 {
	sources := []fact.Ref{o.Ref}
	for _, s := range d.facts.SubscriptionsOf(o) {
		sources = append(sources, s.Ref)
	}
	return d.firstLicenseOf(sources...)
}

func (d decision) firstLicenseOf(sources ...fact.Ref) (id int64) {
	for _, source := range sources {
		for _, p := range d.purchasesOf(source) {
			id = cmp.Or(id, p.LicenseID)
		}
	}
	return id
}

func (d decision) checkDates(s subscription) {
	needsDate := !s.Invoiced && s.State != fact.Pending && s.State != fact.Ended
	if s.PaidThrough != nil || !needsDate {
		d.resolve(AlertNoDates, string(s.Ref))
		return
	}
	d.alert(AlertNoDates, string(s.Ref), d.firstLicenseOf(s.Ref),
		"%s has neither a next payment date nor an end date, so its license keeps the expiry known before, if any. Give it a date in the shop or Stripe.", d.Name(s.Ref))
}

// checkOlderPayments tells of money that went back for a switch, or for a term before the latest.
func (d decision) checkOlderPayments(s subscription) {
	payments := s.payments()
	for _, o := range s.orders {
		if !o.TakenBack() && !o.Has(fact.DisputeOpen) && !o.Has(fact.DisputeLost) {
			continue
		}
		paidBeforeThat := func(later *fact.Order) bool {
			return later.Sequence > o.Sequence && !later.PaymentTime().After(o.ChangedAt())
		}
		unseenOneWasPaid := s.latestPayment() == nil && s.LatestPayment != nil && !s.LatestPayment.After(o.ChangedAt())
		if !slices.Contains(payments, o) || slices.ContainsFunc(payments, paidBeforeThat) || unseenOneWasPaid {
			d.alert(AlertOlderPayment, string(o.Ref), d.firstLicenseOf(s.Ref),
				"%s was %s. It is not the latest payment for the term of %s, so the license is unchanged. Change it by hand if it should be.",
				d.Name(o.Ref), o.Status(), d.Name(s.Ref))
		}
	}
}
