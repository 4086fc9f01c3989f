package rules

import (
	"maps"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// Changes is what has to be written. Printing it is a dry run.
type Changes struct {
	At time.Time

	// These are the rows that are new or differ, whole.
	Facts     []fact.Entry
	Customers []customer.Customer
	Purchases []Purchase // each with the reason why it went to its license
	Payments  []Payment

	Licenses []license.Change // in the order in which they happen, which becomes each license's history
	Resolved []alert.Key      // the alerts whose cause has gone
	Alerts   []alert.Alert
	Notes    []Note
	Retired  []fact.Retirement // the stored payments, notes and imports that name one of these have to follow it

	Outcomes []Outcome // one for each News of the command, in order; they are not written
	Refusal  error     // why an admin's command cannot be done; nothing is to be written then
}

// Note asks for the buyer of an order to be told its keys in the store.
type Note struct {
	Order fact.Ref
	Round int // of the purchases that it tells of
}

// Outcome is what is left to do about some news.
type Outcome struct {
	Name      string     // of what it was about, for people
	Questions []fact.Ref // only the store's API can answer these, and its answers are news again
	Forgotten bool       // it is about a buyer whose data was erased, so no copy of it may be kept
}

// Empty reports whether there is nothing to write.
func (c Changes) Empty() bool {
	rows := len(c.Facts) + len(c.Customers) + len(c.Purchases) + len(c.Payments)
	return rows+len(c.Licenses)+len(c.Resolved)+len(c.Alerts)+len(c.Notes)+len(c.Retired) == 0
}

// With gives the state that writing the changes leads to.
func (s State) With(c Changes) State {
	for _, retirement := range c.Retired {
		s = s.following(retirement)
	}
	s.Facts = replaced(s.Facts, c.Facts, func(e fact.Entry) int64 { return e.ID })
	s.Customers = replaced(s.Customers, c.Customers, func(c customer.Customer) int64 { return c.ID })
	s.Purchases = replaced(s.Purchases, c.Purchases, func(p Purchase) int64 { return p.ID })
	s.Payments = replaced(s.Payments, c.Payments, Payment.key)

	s.Licenses = slices.Clone(s.Licenses)
	for _, change := range c.Licenses {
		if i := slices.IndexFunc(s.Licenses, func(l License) bool { return l.ID == change.ID }); i >= 0 {
			s.Licenses[i] = s.Licenses[i].with(change, c.At)
		} else {
			s.Licenses = append(s.Licenses, License{}.with(change, c.At))
		}
		s.LastIDs.License = max(s.LastIDs.License, change.ID)
	}
	for _, entry := range c.Facts {
		s.LastIDs.Fact = max(s.LastIDs.Fact, entry.ID)
	}
	for _, customer := range c.Customers {
		s.LastIDs.Customer = max(s.LastIDs.Customer, customer.ID)
	}
	for _, p := range c.Purchases {
		s.LastIDs.Purchase = max(s.LastIDs.Purchase, p.ID)
	}

	alerts := map[alert.Key]*time.Time{}
	maps.Copy(alerts, s.Alerts)
	for _, key := range c.Resolved {
		delete(alerts, key)
	}
	for _, raised := range c.Alerts {
		alerts[raised.Key()] = nil
	}
	s.Alerts = alerts
	return s
}

// with gives the license as lifecycle leaves it after a change.
func (l License) with(change license.Change, now time.Time) License {
	switch change.Action {
	case license.Issue:
		return License{ID: change.ID, OwnerID: change.OwnerID, Terms: change.Terms, IssuedAt: now, PinnedPlanID: change.Terms.Plan.ID}
	case license.HandOver:
		l.OwnerID = change.OwnerID
	case license.RequirePayment:
		l.Granted = false
	case license.SetTerms:
		l.Terms = l.Then(change.Terms)
		l.LiftedHolds = keep(l.LiftedHolds, func(owner string) bool { return slices.Contains(l.Holds, owner) })
	}
	return l
}

type paymentKey struct {
	purchase int64
	order    fact.Ref
}

func (p Payment) key() paymentKey {
	return paymentKey{p.PurchaseID, p.Ref}
}

// replaced gives a copy of the rows in which each newer one takes the place of its older self, or comes last.
func replaced[Row any, Key comparable](rows, newer []Row, key func(Row) Key) (all []Row) {
	places := map[Key]int{}
	for _, row := range slices.Concat(rows, newer) {
		if place, known := places[key(row)]; known {
			all[place] = row
		} else {
			places[key(row)], all = len(all), append(all, row)
		}
	}
	return all
}

// prefer gives the rows that are wanted, or all if none is.
func prefer[Row any](rows []Row, wanted func(Row) bool) []Row {
	if kept := keep(rows, wanted); len(kept) > 0 {
		return kept
	}
	return rows
}

// keep gives the rows that are wanted, in a list of their own.
func keep[Row any](rows []Row, wanted func(Row) bool) (kept []Row) {
	for _, row := range rows {
		if wanted(row) {
			kept = append(kept, row)
		}
	}
	return kept
}
