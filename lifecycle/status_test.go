package lifecycle_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

var legalMoves = map[license.Status][]license.Status{
	"trial":     {"active", "expired", "suspended", "cancelled"},
	"active":    {"expired", "suspended", "cancelled"},
	"expired":   {"active", "cancelled"},
	"suspended": {"active", "cancelled"},
	"cancelled": nil,
}

func (s shop) inState(status license.Status) issued {
	l := s.trial()
	l.edit(object{"status": status})
	return l
}

func TestStates(t *testing.T) {
	stories(t, map[string]func(shop){
		"only the moves of the table are allowed, and the present state changes nothing": func(s shop) {
			for from := range legalMoves {
				for to := range legalMoves {
					l, move := s.inState(from), string(from+" to "+to)
					edit, before := lifecycle.Edit{Status: to}, len(l.events())
					if from == "expired" && to == "active" {
						edit.ExpiresAt = license.Some(new(day(20)))
					}
					err := s.Billing.Edit(s.T.Context(), "admin", l.id, edit)
					want, code := from, license.Code("wplf_invalid_transition")
					if from == to || slices.Contains(legalMoves[from], to) {
						want, code = to, ""
						s.Must(err)
					}
					s.equal(move, license.CodeOf(err), code)
					s.equal(move, l.record().StatusAt(s.Now()), want)
					s.equal(move+" is logged", len(l.events()) > before, want != from)
				}
			}
		},
		"a license expires at the instant, before the job has recorded it": func(s shop) {
			l := s.forms()
			s.Clock.Set(day(10).Add(-time.Second))
			l.is("standard active 2026-07-11 3 seats")
			s.Clock.Set(day(10))
			l.is("standard expired 2026-07-11 3 seats")
			l.went("active")
			s.Advance(0)
			s.Advance(time.Minute)
			l.went("active", "expired")
		},
		"a lifetime license never expires": func(s shop) {
			l := s.issue("acme-gallery", "standard")
			l.activate("example.com")
			s.SetClock(day(36500))
			l.judges("example.com", "", license.Valid)
		},
		"a clock that is set back undoes an expiry": func(s shop) {
			l := s.forms()
			s.SetClock(day(11))
			s.SetClock(day(9))
			l.went("active", "expired", "active")
		},
		"a payment promotes a trial, which keeps its key and sites": func(s shop) {
			l := s.trial()
			l.activate("example.com")
			l.judges("example.com", "", license.Valid)
			l.bill(paidThrough(365))
			l.went("trial", "active")
			l.judges("example.com", "", license.Valid)
			s.equal("never paid", l.record().NeverPaid, false)
		},
		"a trial that lapsed or was suspended still counts as never paid": func(s shop) {
			for _, status := range []license.Status{"expired", "suspended"} {
				l := s.inState(status)
				l.edit(object{"status": "active", "expires_at": day(20)})
				l.went("trial", status, "active")
				s.equal("never paid", l.record().NeverPaid, true)
			}
		},
		"cancelled is final": func(s shop) {
			l := s.forms()
			l.bill(license.Terms{Revoked: true})
			l.bill(paidThrough(365))
			s.Edit(l.id, object{"expires_at": day(365)}).Want(http.StatusConflict)
			err := s.Licenses.ReplaceKey(s.T.Context(), "admin", l.id)
			s.refused(err, license.CodeInvalidTransition)
			l.went("active", "cancelled")
		},
	})
}

func TestAChangeThatWaitedWhileTheLicenseExpiredDoesNotReviveIt(t *testing.T) {
	t.Parallel()
	s := shop{testkit.On(t, testdb.MariaDB(t))}
	l := s.forms()
	terms := paidThrough(10)
	terms.Plan, terms.Quantity = l.record().Plan, 1
	s.Clock.Set(day(10).Add(-time.Second))
	s.write(func(tx *lifecycle.Tx) error {
		s.Clock.Set(day(10))
		s.Must(s.Licenses.RecordExpiries(t.Context()))
		return tx.Apply(l.moveTo(terms, false))
	})
	l.went("active", "expired")
}

func TestHolds(t *testing.T) {
	stories(t, map[string]func(shop){
		"a renewal never undoes an admin's suspension": func(s shop) {
			l := s.forms("example.com")
			l.edit(object{"status": "suspended"})
			l.bill(paidThrough(365))
			l.is("standard suspended 2027-07-01 3 seats")
			l.judges("example.com", "", license.Revoked)
			s.refused(l.try("example.com", ""), license.CodeLicenseInvalid)
			l.edit(object{"status": "active"})
			l.judges("example.com", "", license.Valid)
		},
		"each owner lifts only its own hold": func(s shop) {
			l := s.forms()
			l.bill(paidThrough(10, "dp_1", "dp_2", "store"))
			l.bill(paidThrough(10, "dp_2"))
			s.equal("holds", l.record().Holds, []string{"dp_2"})
			l.went("active", "suspended")
			l.bill(paidThrough(10))
			l.went("active", "suspended", "active")
			s.ExpectEvents(l.id, "hold.placed", 3)
			s.ExpectEvents(l.id, "hold.lifted", 3)
		},
		"an admin lifts any hold, and only a new cause places it again": func(s shop) {
			l := s.forms()
			l.bill(paidThrough(10, "store"))
			l.edit(object{"status": "active"})
			l.bill(paidThrough(10, "store"))
			l.went("active", "suspended", "active")
			l.bill(paidThrough(10))
			l.bill(paidThrough(10, "store"))
			l.went("active", "suspended", "active", "suspended")
		},
		"an expired license with a hold stays expired and gets no grace": func(s shop) {
			l := s.forms("example.com")
			s.Clock.Set(day(11))
			l.bill(paidThrough(10, "store"))
			l.went("active", "expired")
			l.judges("example.com", "", license.Revoked)
			l.bill(paidThrough(365, "store"))
			l.went("active", "expired", "active", "suspended")
		},
		"a suspended license stays so past its expiry, and expires when the hold is lifted": func(s shop) {
			l := s.forms("example.com")
			l.bill(paidThrough(10, "store"))
			s.SetClock(day(100))
			l.is("standard suspended 2026-07-11 3 seats")
			l.uses(1)
			l.bill(paidThrough(10))
			l.went("active", "suspended", "active", "expired")
			l.judges("example.com", "", license.Lapsed)
		},
	})
}
