package lifecycle_test

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestAnotherNodeSeesEveryChangeThroughTheEventLog(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		one, other := testkit.On(t, env), testkit.On(t, env)
		l := one.Issue("acme-seo", "personal")
		sees := func(key, field string, want any) {
			t.Helper()
			other.Must(other.Cache.FollowChanges(t.Context()))
			if got := other.Validate(key, "example.com")[field]; got != want {
				t.Errorf("%s is %v, want %v", field, got, want)
			}
		}
		sees(l.Key, "status", "domain_not_activated")
		one.Activate(l.Key, "example.com").Want(http.StatusCreated)
		sees(l.Key, "status", "valid")
		one.Edit(l.ID, testkit.Object{"plan": "business"}).Want(http.StatusOK)
		sees(l.Key, "seatLimit", 5.0)

		one.ApplyCatalog("products: [{slug: acme-seo, plans: [{slug: business, seats: 6, term: 1y}]}]")
		_, err := other.Licenses.Catalog(t.Context())
		other.Must(err)
		sees(l.Key, "seatLimit", 6.0)

		one.Admin(http.MethodPost, "/licenses/1/replace-key", nil).Want(http.StatusOK)
		sees(one.License(l.ID).Key, "releasedBy", "admin")
		sees(l.Key, "status", "invalid")
	})
}

func TestAnEventThatCommitsLateIsNotSkipped(t *testing.T) {
	s := testkit.On(t, testdb.MariaDB(t))
	slow, quick := s.Issue("acme-seo", "personal"), s.Issue("acme-seo", "personal")
	s.ExpectVerdict(slow.Key, "example.com", "domain_not_activated")

	s.Must(s.DB.Write(t.Context(), func(tx *gorm.DB) error {
		s.Must(tx.Exec("UPDATE kb_licenses SET status = 'cancelled' WHERE id = ?", slow.ID).Error)
		s.Must(tx.Create(&models.Event{LicenseID: slow.ID, Type: license.EventChanged, At: s.Now()}).Error)
		s.Activate(quick.Key, "example.com").Want(http.StatusCreated)
		return s.Cache.FollowChanges(t.Context())
	}))
	s.Must(s.Cache.FollowChanges(t.Context()))
	s.ExpectVerdict(slow.Key, "example.com", "revoked")
}

func TestTheCacheGivesBackAllThatWasRead(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		order := testkit.Order(1, testkit.Start(), testkit.ItemBackup)
		s.Send(order, order.Subscribe())
		units := testkit.Order(2, testkit.Start(), testkit.ItemForms, testkit.ItemExtraSites)
		units.Lines[0].Quantity = 2
		s.Send(units)
		s.Issue("acme-seo", "agency", testkit.Object{"expires_at": nil})
		s.Issue("acme-forms-pro", "standard", testkit.Object{"trial": true, "seats": 300, "email": "trial@example.com"})

		for _, l := range s.AllLicenses() {
			key := s.License(l.ID).Key
			for _, site := range []string{"released.com", "müller.de", "staging.example.com"} {
				s.Request(http.MethodPost, "/wplf/v1/licenses/activate", testkit.Object{"license_key": key, "site_url": site, "server_fingerprint": "f00d"})
				s.Request(http.MethodDelete, "/v1/licenses/"+key+"/domains/released.com", nil).Want(http.StatusOK)
			}
			if l.ID%2 == 0 {
				s.Edit(l.ID, testkit.Object{"status": "suspended"}).Want(http.StatusOK)
			}
			stored, err := s.Query.Record(t.Context(), l.ID)
			s.Must(err)
			hits := s.Cache.Stats().Hits
			for range 2 {
				found, err := s.Cache.Lookup(t.Context(), key)
				s.Must(err)
				if !reflect.DeepEqual(found, stored.License) || len(found.Sites("")) == 0 {
					t.Errorf("got  %+v\nwant %+v", found, stored.License)
				}
			}
			if s.Cache.Stats().Hits == hits {
				t.Error("the cache was not used")
			}
		}
	})
}

func TestUnknownKeysPushNothingOutOfTheCache(t *testing.T) {
	s := testkit.New(t)
	key := s.Issue("acme-seo", "personal").Key
	s.Activate(key, "example.com").Want(http.StatusCreated)
	s.ExpectVerdict(key, "example.com", "valid")
	for i := range 500 {
		_, err := s.Cache.Lookup(t.Context(), fmt.Sprint("GUESS-", i))
		s.Must(err)
	}
	if cached := s.Cache.Stats().Licenses; cached != 1 {
		t.Errorf("%d licenses are cached", cached)
	}
	s.Must(s.DB.Close())
	s.ExpectVerdict(key, "example.com", "valid")
}

func TestARetypedKeyValidatesWithoutTheDatabase(t *testing.T) {
	s := testkit.New(t)
	key := s.Issue("acme-seo", "personal").Key
	retyped := strings.ReplaceAll(key, "-", " ")
	s.Activate(retyped, "example.com").Want(http.StatusCreated)
	s.ExpectVerdict(retyped, "example.com", "valid")
	s.Issue("acme-seo", "personal")
	s.Must(s.DB.Close())
	s.ExpectVerdict(retyped, "example.com", "valid")
}

func TestAnotherNodeSeesThatALicenseNoLongerRenews(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		l, other := shop{testkit.On(t, env)}.forms("a.com"), testkit.On(t, env)
		for _, renews := range []bool{false, true, false} {
			terms := paidThrough(10)
			terms.AutoRenews = renews
			l.bill(terms)
			other.Must(other.Cache.FollowChanges(t.Context()))
			l.equal("autoRenews", other.Validate(l.key, "a.com")["autoRenews"], renews)
		}
	})
}

func TestAFilledCacheAnswersAsTheDatabaseWould(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := testkit.On(t, env)
		var keys []string
		for i, sites := range [][]string{{"a.com", "b.com"}, nil, {"c.com"}, {"d.com"}} {
			l := s.Issue("acme-seo", "business", testkit.Object{"seats": 2 + i})
			for _, site := range sites {
				s.Activate(l.Key, site).Want(http.StatusCreated)
			}
			keys = append(keys, l.Key)
		}
		restarted := testkit.On(t, env)
		filled, err := restarted.Cache.Fill(t.Context())
		if s.Must(err); filled != 3 {
			t.Errorf("%d licenses were read, and 3 have a site", filled)
		}
		s.Edit(4, testkit.Object{"status": "suspended"}).Want(http.StatusOK)
		s.Must(restarted.Cache.FollowChanges(t.Context()))
		restarted.ExpectVerdict(keys[3], "d.com", "revoked")

		restarted.Must(restarted.DB.Close())
		for _, key := range []string{keys[0], keys[2]} {
			want, err := s.Cache.Lookup(t.Context(), key)
			s.Must(err)
			if got, err := restarted.Cache.Lookup(t.Context(), key); !reflect.DeepEqual(got, want) {
				t.Errorf("got  %+v (%v)\nwant %+v", got, err, want)
			}
		}
	})
}
