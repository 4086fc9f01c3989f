package rules_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/config"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

const catalogFile = `
products:
  - slug: seo
    plans:
      - { slug: personal, seats: 1, term: 1y, woocommerce: [1], stripe: ["1"] }
      - { slug: business, seats: 5, term: 1y, woocommerce: [2] }
      - { slug: forever, seats: 1, term: lifetime, woocommerce: [3] }
      - { slug: forever-large, seats: 10, term: lifetime, woocommerce: [4] }
      - { slug: yearly, seats: 1, term: subscription, woocommerce: [5], stripe: ["5"] }
      - { slug: yearly-large, seats: 10, term: subscription, woocommerce: [6], stripe: ["6"] }
      - { slug: extra, addon: true, seats: 2, woocommerce: [7], stripe: ["7"] }
  - slug: theme
    repeat_purchase: new
    plans:
      - { slug: theme, seats: 1, term: 1y, woocommerce: [8] }
  - slug: client
    trial_days: 7
    plans:
      - { slug: client, seats: 1, term: 1y, woocommerce: [11, 12] }
  - slug: pass
    plans:
      - { slug: month, seats: 1, term: 30d, woocommerce: [9] }
      - { slug: season, seats: 3, term: 100d, woocommerce: [10] }
ignore:
  woocommerce: [20]
  stripe: ["20"]
`

// What the shop sells.
const (
	personal, business, forever, foreverLarge = "1", "2", "3", "4"
	yearly, yearlyLarge, extra, theme         = "5", "6", "7", "8"
	client, clientInGerman                    = "11", "12" // each unit is a key
	month, season, shirt, unlisted            = "9", "10", "20", "21"
)

// failer is a test, or one case of a property test.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// shop is a whole installation in memory.
type shop struct {
	t          failer
	state      rules.State
	catalog    *catalog.Catalog
	now        time.Time
	deliveries int64

	origins           map[int64]string // of the keys, by license
	referencesAreKeys bool             // or else a reference is its license's id
}

func catalogOf(t failer, text string) *catalog.Catalog {
	file, err := config.ParseCatalog([]byte(text))
	if err != nil {
		t.Fatalf("%v", err)
	}
	merged, err := file.MergeInto(config.Catalog{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	merged.Products[2].Quantity = config.QuantityKeys
	return catalog.Of(merged)
}

func newShop(t failer) *shop {
	stores := map[string]rules.Store{"woocommerce": {Wording: rules.Wording{Title: "WooCommerce"}}, "stripe": {Wording: rules.Wording{Title: "Stripe"}}}
	return &shop{t: t, origins: map[int64]string{}, catalog: catalogOf(t, catalogFile), now: at("2026-01-01"), state: rules.State{Settings: rules.Settings{Grace: 3 * 24 * time.Hour, Stores: stores, ReferenceOf: nameOf}}}
}

func at(date string) time.Time {
	t, err := time.Parse(time.DateOnly, date)
	if err != nil {
		panic(err)
	}
	return t
}

// do also checks, for every command of every test, that deciding again changes nothing.
func (s *shop) do(cmd rules.Command) rules.Changes {
	s.t.Helper()
	changes := rules.Decide(s.state, cmd, s.catalog, s.now)
	if changes.Refusal != nil {
		s.t.Fatalf("%T is refused: %v", cmd, changes.Refusal)
	}
	s.state = s.state.With(changes)
	for _, change := range changes.Licenses {
		if change.Origin.Product != nil {
			s.origins[change.ID] = nameOf(change.Origin)
		}
	}
	for i, l := range s.state.Licenses {
		// Lifecycle would have given it.
		if s.state.Licenses[i].Reference = referenceOf(l.ID); s.referencesAreKeys {
			s.state.Licenses[i].Reference = s.origins[l.ID]
		}
	}
	lines := map[string]bool{}
	for _, p := range s.state.Purchases {
		key := fmt.Sprint(p.Source, " ", p.Line, " ", p.Round)
		if lines[key] {
			s.t.Fatalf("%s has two purchases", key)
		}
		lines[key] = true
	}
	if again := rules.Decide(s.state, cmd, s.catalog, s.now); !again.Empty() {
		s.t.Fatalf("deciding again changes %+v", again)
	}
	return changes
}

func (s *shop) news(facts ...fact.Fact) rules.News {
	s.deliveries++
	return rules.News{News: fact.News{Facts: facts, Arrival: s.deliveries}, Via: "test"}
}

// hear delivers facts as soon as they are true.
func (s *shop) hear(asOf time.Time, facts ...fact.Fact) {
	s.t.Helper()
	if asOf.After(s.now) {
		s.now = asOf
	}
	s.do(s.news(facts...))
}

func (s *shop) license(id int64) *rules.License {
	return &s.state.Licenses[slices.IndexFunc(s.state.Licenses, func(l rules.License) bool { return l.ID == id })]
}

func (s *shop) owner(l rules.License) customer.Customer {
	return s.state.Customers[slices.IndexFunc(s.state.Customers, func(c customer.Customer) bool { return c.ID == l.OwnerID })]
}

// describe sums a license up, as in "business, 5 seats, until 2027-03-01". The owner is named unless it is Ann.
func (s *shop) describe(l rules.License) string {
	if l.Revoked {
		return "cancelled"
	}
	seats := l.Seats()
	if l.SeatOverride.Set {
		seats = *l.SeatOverride.Value
	}
	words := []string{l.Plan.Slug, strings.Replace(seats.Text()+" seats", "1 seats", "1 seat", 1), "for life"}
	if l.ExpiresAt != nil {
		words[2] = "until " + l.ExpiresAt.Format(time.DateOnly)
	}
	name, _, _ := strings.Cut(s.owner(l).Email, "@")
	for _, mark := range []struct {
		word string
		is   bool
	}{{"trial", !l.Paid}, {"suspended", len(l.Holds) > 0}, {"renews", l.AutoRenews}, {"owner " + cmp.Or(name, "unknown"), name != "ann"}} {
		if mark.is {
			words = append(words, mark.word)
		}
	}
	return strings.Join(words, ", ")
}

// step is something that happens in a shop.
type step interface{ happen(*shop) }

type action func(*shop)

func (a action) happen(s *shop) { a(s) }

// story is a row of a table test.
type story struct {
	when    []step
	then    []string // every license, oldest first
	reasons string   // of every purchase, oldest first; not checked if empty
	alerts  string   // the kinds of the open ones, sorted
}

func steps(all ...step) []step        { return all }
func licenses(all ...string) []string { return all }

func tell(t *testing.T, stories map[string]story) {
	for name, story := range stories {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			for _, step := range story.when {
				step.happen(s)
			}
			var got, reasons, alerts []string
			for _, l := range s.state.Licenses {
				got = append(got, s.describe(l))
			}
			for _, p := range s.state.Purchases {
				reasons = append(reasons, cmp.Or(string(p.Reason), "none"))
			}
			for key := range s.state.Alerts {
				alerts = append(alerts, key.Kind)
			}
			slices.Sort(alerts)
			if !slices.Equal(got, story.then) {
				t.Errorf("licenses:\n\t%s\nwant:\n\t%s", strings.Join(got, "\n\t"), strings.Join(story.then, "\n\t"))
			}
			if got := strings.Join(reasons, " "); story.reasons != "" && got != story.reasons {
				t.Errorf("reasons %q, want %q", got, story.reasons)
			}
			if got := strings.Join(alerts, " "); got != story.alerts {
				t.Errorf("alerts %q, want %q", got, story.alerts)
			}
		})
	}
}

// on lets a day come, and reviews what has been waiting for it.
func on(date string) action {
	return func(s *shop) {
		s.now = at(date)
		for _, entry := range s.state.Facts {
			if len(entry.Unmapped) > 0 || entry.ReviewAt != nil && !entry.ReviewAt.After(s.now) {
				s.do(rules.Review(entry.Ref))
			}
		}
		for _, l := range s.state.Licenses {
			if l.ReviewAt != nil && !l.ReviewAt.After(s.now) {
				s.do(rules.AddUp{l.ID})
			}
		}
	}
}

// catalogChanges replaces parts of the catalog file, given in pairs. It must add no plan, because plans are numbered by their place.
func catalogChanges(pairs ...string) action {
	return func(s *shop) {
		s.catalog = catalogOf(s.t, strings.NewReplacer(pairs...).Replace(catalogFile))
		s.state.Licenses = slices.Clone(s.state.Licenses)
		for i, l := range s.state.Licenses {
			s.state.Licenses[i].Plan = s.catalog.Plan(l.Plan.ID)
		}
	}
}

// add puts in a license that lifecycle would have made: a trial, one by hand, or an imported one.
func (s *shop) add(address, item string, l rules.License) {
	i := slices.IndexFunc(s.state.Customers, func(c customer.Customer) bool { return c.GuestEmail != nil && *c.GuestEmail == address })
	if i < 0 {
		guest := customer.New(customer.Buyer{Email: address}).With(customer.Buyer{Email: address})
		guest.ID = s.state.LastIDs.Customer + 1
		i, s.state = len(s.state.Customers), s.state.With(rules.Changes{Customers: []customer.Customer{guest}})
	}
	s.state.LastIDs.License++
	l.ID, l.OwnerID, l.IssuedAt, l.Quantity = s.state.LastIDs.License, s.state.Customers[i].ID, s.now, 1
	l.Plan, _ = s.catalog.Sells(catalog.WooCommerce, item)
	l.PinnedPlanID, l.Reference = l.Plan.ID, referenceOf(l.ID)
	if l.Import != nil {
		l.Import.At, l.Import.PlanID = s.now, l.Plan.ID
	}
	s.state.Licenses = append(s.state.Licenses, l)
}

func trial(until string) action {
	return func(s *shop) {
		s.add(ann.Email, personal, rules.License{Terms: license.Terms{ExpiresAt: new(at(until))}, TrialEndsAt: new(at(until))})
	}
}

func granted(until string) rules.License {
	end := new(at(until))
	return rules.License{Terms: license.Terms{ExpiresAt: end, Paid: true}, Granted: true, ExpiryPinned: true, PinnedExpiry: end}
}

func byHand(item, until string) action {
	return func(s *shop) { s.add(ann.Email, item, granted(until)) }
}

func imported(address, item, until string, names ...fact.Ref) action {
	return func(s *shop) {
		l := granted(until)
		l.Import = &rules.Import{ExpiresAt: l.ExpiresAt, Ownerless: address == "", Names: names}
		s.add(address, item, l)
	}
}

func adminSetsFirstExpiry(date string) action {
	return func(s *shop) {
		l := s.license(1)
		l.ExpiresAt, l.ExpiryPinned, l.PinnedExpiry, l.PinnedInTrial = new(at(date)), true, new(at(date)), !l.Paid
		s.do(rules.Overrule{LicenseID: 1, Expiry: true})
	}
}

func adminSetsPlan(id int64, item string) action {
	return func(s *shop) {
		l := s.license(id)
		l.Plan, _ = s.catalog.Sells(catalog.WooCommerce, item)
		l.PinnedPlanID = l.Plan.ID
		s.do(rules.Overrule{LicenseID: id, Plan: true})
	}
}

func adminSuspends(id int64) action {
	return func(s *shop) { s.license(id).AdminHold = true }
}

func adminCancelsFirst() action {
	return func(s *shop) { s.license(1).Revoked = true }
}

func hasSites(id int64) action {
	return func(s *shop) { s.license(id).HasSites = true }
}

func adminMoves(purchaseID, licenseID int64) action {
	return func(s *shop) {
		changes := rules.Decide(s.state, rules.Move{PurchaseID: purchaseID, LicenseID: licenseID}, s.catalog, s.now)
		if s.state = s.state.With(changes); changes.Refusal != nil {
			s.t.Fatalf("the move is refused: %v", changes.Refusal)
		}
	}
}

func adminRecalculates(ids ...int64) action {
	return admin(rules.Recalculate{Licenses: ids})
}

func admin(cmd rules.Command) action {
	return func(s *shop) { s.do(cmd) }
}

func ref(store, kind string, id int) fact.Ref {
	return fact.NewRef(store, kind, fmt.Sprint(id))
}

func alertKey(kind string, id int64) alert.Key {
	return alert.Key{Kind: kind, Subject: fmt.Sprint(id)}
}
