package lifecycle_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/test/testkit"
)

func TestAdminsAndTheEventLog(t *testing.T) {
	stories(t, map[string]func(shop){
		"a license by hand runs for its plan's term unless the admin says otherwise": func(s shop) {
			s.issue(seo, "business").is("business active 2027-07-01 5 seats")
			s.issue(seo, "business", object{"expires_at": nil, "seats": 7}).is("business active lifetime 7 seats")
			s.issue(seo, "business", object{"expires_at": day(-1)}).is("business expired 2026-06-30 5 seats")
			s.issue(forms, "standard", object{"trial": true}).is("standard trial 2026-07-15 3 seats")
			s.issue("acme-gallery", "standard").is("standard active lifetime 1 seats")
		},
		"a bad request issues nothing, and names the field": func(s shop) {
			before, email := len(s.AllLicenses()), "a@example.com"
			for _, c := range []struct {
				field string
				grant lifecycle.Grant
			}{
				{"product", lifecycle.Grant{Product: "unknown", Plan: "standard", Email: email}},
				{"plan", lifecycle.Grant{Product: forms, Plan: "extra-sites", Email: email}},
				{"email", lifecycle.Grant{Product: forms, Plan: "standard", Email: "Alice <a@example.com>"}},
				{"seats", lifecycle.Grant{Product: forms, Plan: "standard", Email: email, Seats: new(config.Seats(0))}},
				{"expires_at", lifecycle.Grant{Product: "acme-backup", Plan: "yearly", Email: email}},
				{"expires_at", lifecycle.Grant{Product: "acme-gallery", Plan: "standard", Email: email, Trial: true}},
				{"expires_at", lifecycle.Grant{Product: forms, Plan: "standard", Email: email, ExpiresAt: license.Some(&time.Time{})}},
			} {
				_, err := s.Licenses.IssueByHand(s.T.Context(), "admin", c.grant)
				if license.CodeOf(err) != license.CodeInvalidRequest || !strings.HasPrefix(err.Error(), c.field) {
					s.T.Errorf("%+v gives %v", c.grant, err)
				}
			}
			s.equal("licenses", len(s.AllLicenses()), before)
		},
		"setting expired ends the term now, and leaving it takes a future expiry": func(s shop) {
			l := s.forms()
			l.edit(object{"status": "expired"})
			s.equal("expiry", l.record().ExpiresAt, new(day(0)))
			s.Edit(l.id, object{"status": "active"}).Want(http.StatusBadRequest)
			s.Edit(l.id, object{"status": "active", "expires_at": day(0)}).Want(http.StatusBadRequest)
			l.edit(object{"expires_at": day(5)})
			l.edit(object{"expires_at": day(-5)})
			l.edit(object{"expires_at": nil})
			l.went("active", "expired", "active", "expired", "active")
		},
		"an edit is made in full or not at all": func(s shop) {
			l := s.issue(seo, "personal")
			for _, bad := range []object{{"plan": "unknown"}, {"email": "nobody"}, {"status": "expired"}} {
				bad["seats"], bad["expires_at"] = 9, day(5)
				s.Edit(l.id, bad).Want(http.StatusBadRequest)
			}
			s.equal("events", len(l.events()), 1)
			l.is("personal active 2027-07-01 1 seats")
			s.Edit(l.id+1000, object{"seats": 1}).Want(http.StatusNotFound)
		},
		"a new plan and a new owner keep the key and the sites": func(s shop) {
			l := s.issue(seo, "personal")
			l.activate("a.com")
			l.edit(object{"plan": "business", "email": " New.Owner@Example.COM "})
			l.is("business active 2027-07-01 5 seats")
			s.equal("owner", l.record().Customer.Email, "new.owner@example.com")
			l.judges("a.com", "", license.Valid)
			before := len(l.events())
			l.edit(object{"plan": "business", "email": "NEW.OWNER@example.com"})
			s.equal("events after the same edit", len(l.events()), before)
		},
		"an admin's expiry lasts until a payment carries the license past it": func(s shop) {
			order := testkit.Order(500, day(0), testkit.ItemBackup).By(0, "subscriber@example.com")
			subscription := order.Subscribe()
			deliver := func(record testkit.WooRecord) { s.Deliver(record.Topic(), record.Body(s.T)) }
			deliver(subscription)
			l := issued{shop: s, id: s.search(query.Filter{Query: "subscriber@"})[0]}
			l.edit(object{"expires_at": day(400), "seats": 9})
			deliver(order)
			l.is("yearly active 2027-08-05 9 seats renews")
			renewed, _ := subscription.Renew(510)
			deliver(renewed)
			l.is("yearly active 2028-07-01 9 seats renews")
		},
		"every change is one event, with its time and cause": func(s shop) {
			l := s.forms("a.com")
			s.Clock.Set(day(1))
			l.bill(paidThrough(365))
			l.bill(paidThrough(365))
			var got []string
			for _, event := range l.events()[1:] {
				got = append(got, event.Type+" "+event.At.Format(time.DateOnly)+" "+event.Cause)
			}
			s.equal("events", got, []string{"activation.created 2026-07-01 site", "license.renewed 2026-07-02 the store"})
			s.equal("activation", *l.events()[1].ActivationID, l.activations()[0].ID)
		},
		"a change and its events are committed together": func(s shop) {
			l, failure := s.forms("a.com"), errors.New("the delivery failed")
			err := s.Licenses.Write(s.T.Context(), "the store", func(tx *lifecycle.Tx) error {
				s.Must(tx.Apply(l.moveTo(license.Terms{Revoked: true}, false)))
				return failure
			})
			s.equal("error", err, failure)
			l.went("active")
			l.judges("a.com", "", license.Valid)
		},
		"a guest is one customer for each address, and each account is its own": func(s shop) {
			first := s.Issue("acme-forms-pro", "standard", testkit.Object{"email": "Pat@Example.com", "name": "Pat"})
			s.Issue("acme-forms-pro", "standard", testkit.Object{"email": "PAT@example.com", "name": "A stranger"})
			s.Send(testkit.Order(1, day(0), testkit.ItemGallery).By(7, "pat@example.com"), testkit.Order(2, day(0), testkit.ItemGallery).By(8, "pat@example.com"))
			ownerOf := func(id int64) models.Customer {
				record, err := s.Query.Record(s.T.Context(), id)
				s.Must(err)
				return record.Customer
			}
			guest, again, account, other := ownerOf(first.ID), ownerOf(first.ID+1), ownerOf(first.ID+2), ownerOf(first.ID+3)
			s.equal("guest", []any{again.ID, again.Email, again.Name}, []any{guest.ID, "pat@example.com", "Pat"})
			s.equal("merged", account.ID == guest.ID || account.ID == other.ID, false)
		},
	})
}
