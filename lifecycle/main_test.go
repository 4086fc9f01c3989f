package lifecycle_test

import (
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"testing"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type object = testkit.Object

var (
	day       = testkit.Day
	firstPage = models.Page{Limit: 500}
)

// shop is a server as one story sees it.
type shop struct{ *testkit.Server }

// stories tells each story on both databases, starting at day 0. They share a server,
// because opening one is slow, so each looks only at its own licenses.
func stories(t *testing.T, all map[string]func(s shop), settings ...string) {
	t.Helper()
	t.Parallel()
	testkit.Each(t, func(t *testing.T, shared *testkit.Server) {
		for _, name := range slices.Sorted(maps.Keys(all)) {
			t.Run(name, func(t *testing.T) {
				own := *shared
				own.T = t
				own.Clock.Set(day(0))
				all[name](shop{&own})
			})
		}
	}, settings...)
}

func (s shop) equal(what string, got, want any) {
	s.T.Helper()
	if !reflect.DeepEqual(got, want) {
		s.T.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (s shop) refused(err error, code license.Code) {
	s.T.Helper()
	if license.CodeOf(err) != code {
		s.T.Errorf("got %v, want %s", err, code)
	}
}

// issued is one license of a story.
type issued struct {
	shop
	id  int64
	key string
}

func (s shop) issue(product, plan string, more ...object) issued {
	s.T.Helper()
	l := s.Issue(product, plan, more...)
	return issued{shop: s, id: l.ID, key: l.Key}
}

// forms gives a license with 3 seats that expires on day 10, and activates the sites.
func (s shop) forms(sites ...string) issued {
	s.T.Helper()
	l := s.issue("acme-forms-pro", "standard", object{"expires_at": day(10)})
	l.activate(sites...)
	return l
}

func (s shop) trial() issued {
	s.T.Helper()
	return s.issue("acme-forms-pro", "standard", object{"trial": true, "expires_at": day(10)})
}

func (s shop) write(fn func(tx *lifecycle.Tx) error) {
	s.T.Helper()
	s.Must(s.Licenses.Write(s.T.Context(), "the store", fn))
}

func (s shop) lookup(key string) license.License {
	s.T.Helper()
	l, err := s.Cache.Lookup(s.T.Context(), key)
	s.Must(err)
	return l
}

func (s shop) ask(site, product string) license.Ask {
	s.T.Helper()
	parsed, err := s.Licenses.ParseSite("site", site)
	s.Must(err)
	return license.Ask{Site: parsed, Product: product}
}

func (l issued) record() query.Record {
	l.T.Helper()
	record, err := l.Query.Record(l.T.Context(), l.id)
	l.Must(err)
	return record
}

// is checks the license as testkit.License sums it up.
func (l issued) is(want string) {
	l.T.Helper()
	l.equal("license", l.License(l.id).String(), want)
}

func (l issued) edit(fields object) {
	l.T.Helper()
	l.Edit(l.id, fields).Want(http.StatusOK)
}

// bill applies terms as billing would, on the license's present plan.
func (l issued) bill(terms license.Terms) {
	l.T.Helper()
	terms.Plan, terms.Quantity = l.record().Plan, max(terms.Quantity, 1)
	l.write(func(tx *lifecycle.Tx) error { return tx.Apply(l.moveTo(terms, terms.Paid)) })
}

func (l issued) moveTo(terms license.Terms, newPayment bool) license.Change {
	return license.Change{Action: license.SetTerms, ID: l.id, Terms: terms, NewPayment: newPayment}
}

func paidThrough(n int, holds ...string) license.Terms {
	return license.Terms{Paid: true, ExpiresAt: new(day(n)), Holds: holds}
}

func (l issued) send(ask license.Ask) error {
	_, err := l.Licenses.Activate(l.T.Context(), "site", l.lookup(l.key), ask)
	return err
}

func (l issued) try(site, product string) error {
	return l.send(l.ask(site, product))
}

func (l issued) activate(sites ...string) {
	l.T.Helper()
	for _, site := range sites {
		l.Must(l.try(site, ""))
	}
}

func (l issued) deactivate(site, product string) bool {
	l.T.Helper()
	released, err := l.Licenses.Deactivate(l.T.Context(), license.BySite, l.lookup(l.key), l.ask(site, product))
	l.Must(err)
	return released
}

func (l issued) judges(site, product string, want license.Verdict) {
	l.T.Helper()
	got := l.Licenses.Validate(l.T.Context(), l.lookup(l.key), l.ask(site, product))
	l.equal(fmt.Sprintf("verdict on %s %s at %s", site, product, l.Now().Format(time.DateTime)), got, want)
}

func (l issued) uses(seats int) {
	l.T.Helper()
	l.equal("seats used", l.record().SeatsUsed(""), seats)
}

// events are oldest first.
func (l issued) events() []models.Event {
	l.T.Helper()
	list, err := l.Query.Events(l.T.Context(), l.id, firstPage)
	l.Must(err)
	slices.Reverse(list.Rows)
	return list.Rows
}

// went checks every state that the event log has recorded.
func (l issued) went(want ...license.Status) {
	l.T.Helper()
	var got []license.Status
	for _, event := range l.events() {
		if event.NewStatus != "" {
			got = append(got, event.NewStatus)
		}
	}
	l.equal("states", got, want)
}

// activations are oldest first.
func (l issued) activations() []lifecycle.Activation {
	l.T.Helper()
	list, err := l.Query.Activations(l.T.Context(), l.id, firstPage)
	l.Must(err)
	slices.Reverse(list.Rows)
	return list.Rows
}
